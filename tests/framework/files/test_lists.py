"""Lists in job format 3, their materials, and what people write around them."""

import re
import tomllib
import zipfile
from fractions import Fraction

import openpyxl
import pytest
from attrs import field, frozen

from cutline import InputError, Terms
from cutline.files import JobFile, OfMaterial, by_material, key, notices_of


@frozen(kw_only=True)
class Part(Terms):
    name: str = field(metadata=key(unique=True))
    length: Fraction
    width: Fraction
    quantity: int | None = None


@frozen(kw_only=True)
class Sheet(OfMaterial):
    table_of = "stocks"
    name: str
    length: Fraction


@frozen
class Schema:
    parts: tuple[Part, ...] = ()
    sheets: tuple[Sheet, ...] = ()


@pytest.fixture
def read(tmp_path):
    def read(text, version=3, sheets=None, table="t", **how):
        keys = {"format": version, "parts": table}
        if text is not None:
            (tmp_path / "t").write_text(text, "utf-8")
        if sheets:
            (tmp_path / "s").write_text(sheets, "utf-8")
            keys["sheets"] = "s"
        return JobFile(tmp_path / "job.toml", keys).parse(Schema, **how)

    return read


def column(header, *cells, counted=True):
    """Parts A, B and so on, with one more column."""
    rows = (f"{n};700;400;{'2;' * counted}{cell}" for n, cell in zip("ABCD", cells, strict=False))
    return "\n".join([f"name;length;width;{'qty;' * counted}{header}", *rows])


def sizes(job):
    return [(part.length, part.width, part.quantity) for part in job.parts]


@pytest.mark.parametrize(
    "cells",
    [
        ("Bewehrung", "B500", "B600"),
        ("Type", "RHS", "SHS"),
        ("Size", "3/4", "1/2"),
        ("Make-up", "4-16-4", "6-12-6"),
        ("Beam", "W8", "W10"),
        ("Stock code", "A1", "B2"),
        ("Tempered", "x", ""),
        ("On order", "6", "3"),
        ("Qty on order", "6", "6"),
        ("Order qty", "6", "3"),
        ("Pieces per room", "6", "3"),
        ("No. of rooms", "2", "3"),
        ("No.", "4", "4", "2"),
        ("Total", "6", "3"),
        ("Status", "open", "cancelled"),
    ],
)
def test_format_3_refuses_a_column_of_unknown_meaning(read, cells):
    with pytest.raises(InputError, match=f"{re.escape(repr(cells[0]))} holds '{cells[1]}'"):
        read(column(*cells))


@pytest.mark.parametrize(
    "cells",
    [
        ("Mark", "1", "2"),
        ("Customer name", "Smith", "Jones"),
        ("OrderNo", "4711", "4712"),
        ("Room", "Hall", "Bath"),
        ("Delivery date", "soon", "later"),
        ("Ordered by", "2026-03-01", "2026-03-02"),
        ("Wanted", "12.03.2026", "1 Mar 2026"),
        ("Edge banding L1", "ABS", ""),
        ("Weight (kg)", "2.5", "3"),
        ("Total length", "1400", "2100"),
        ("No.", "1", "2"),
        ("Anything", "", ""),
    ],
)
def test_format_3_passes_notes_without_a_notice(read, cells):
    job = read(column(*cells))
    assert sizes(job) == [(700, 400, 2)] * 2
    assert notices_of(job) == []


def test_the_error_lists_every_column_and_its_lines_can_be_pasted(read):
    text = column("Stk.;Güte;Lot", "6;B500;1", "3;B600;2", counted=False)
    with pytest.raises(InputError, match=r"(?s)2 columns.*'6', '3'.*'B500', 'B600'") as caught:
        read(text, table={"path": "./t", "ignore": ["Lot"]})
    lines = re.findall(r"\{ path.*", str(caught.value))
    mapped, ignored = (tomllib.loads(f"t = {line}")["t"] for line in lines)
    assert ignored == {"path": "./t", "ignore": ["Lot", "Stk.", "Güte"]}
    assert sizes(read(text, table=ignored)) == [(700, 400, None)] * 2
    mapped["ignore"].append("Güte")
    assert sizes(read(text, table=mapped)) == [(700, 400, 6), (700, 400, 3)]


@pytest.mark.parametrize(("version", "other"), [(1, "b"), (2, "b"), (3, "a")])
def test_a_column_that_passes_unread_gets_a_notice(read, version, other):
    job = read(column("Type", "a", other), version)
    assert notices_of(job) == ["In t, the column 'Type' is not read."]


def test_format_2_knows_a_quantity_on_order(read):
    with pytest.raises(InputError, match="'Qty on order' looks like a quantity"):
        read(column("Qty on order", "6", "3", counted=False), 2)


@pytest.mark.parametrize(
    ("header", "version", "offline"),
    [("need_kg", 2, False), ("Tonnes", 2, True), ("Weight", 3, False), ("Order (t)", 3, True)],
)
def test_orders_by_weight_are_refused_by_name(read, header, version, offline):
    with pytest.raises(InputError, match="Orders by weight are not supported"):
        read(column(header, "20", "20", counted=False), version, offline=offline)


@pytest.mark.parametrize(
    ("version", "offline", "quantity"), [(3, True, 1), (3, False, None), (2, True, None)]
)
def test_offline_a_table_without_quantities_means_one_of_each(read, version, offline, quantity):
    job = read("length,width\n7,4\n6,3", version, offline=offline)
    assert [part.quantity for part in job.parts] == [quantity] * 2
    assert notices_of(job) == ["t has no quantities, so each row is one piece."] * bool(quantity)


@pytest.mark.parametrize(
    "header",
    [
        "Length(L);Width(W);Qty",
        "Length (mm) (L);W (Width);Qty",
        "Width;Height;Qty",
        "W;H;Qty",
        "Cut width;Cut height;Qty",
        "Bar Length(mm);Part width;Qty",
        "Panel Width;Panel Height;Qty",
    ],
)
def test_headers_of_sizes(read, header):
    assert sizes(read(f"{header}\n700;400;2")) == [(700, 400, 2)]


@pytest.mark.parametrize("header", ["Total length;a", "Stock length;a", "Bar length;Leg length"])
def test_a_length_is_not_guessed(read, header):
    with pytest.raises(InputError, match="no column 'length'"):
        read(f"{header};width\n700;500;400")


def test_inline_parts_need_no_names(read):
    entries = [{"length": 7, "width": 4}, {"name": "part (1)", "length": 6, "width": 3}]
    assert [part.name for part in read(None, table=entries).parts] == ["part (2)", "part (1)"]


@pytest.mark.parametrize(
    "last", ["Grand total: 5;;;;", "Total;13;7;5;", ";;;5;", ";;;;Total pieces", "SUM;;;99;"]
)
def test_a_closing_total_is_skipped_with_a_notice(read, last):
    job = read(f"name;length;width;qty;note\nA;7;4;2;\nB;6;3;3;\n{last}")
    assert sizes(job) == [(7, 4, 2), (6, 3, 3)]
    assert notices_of(job) == ["In t, row 4 is a total, and is not read."]


def test_a_part_may_be_called_total_and_a_part_without_a_size_is_no_total(read):
    assert len(read("name;length;width;qty\nA;7;4;2\nB;6;3;3\nTotal;9;2;1").parts) == 3
    with pytest.raises(InputError, match="row 4: length: the cell is empty"):
        read("name;length;width;qty\nA;7;4;2\nB;6;3;3\nC;;;5")


@pytest.mark.parametrize("rows", ["7,4,,\n6,3,,777", "7,4\n6,3,,777", "7,4,,\n6,3,,\n,,,777"])
def test_a_stray_cell_gets_a_notice(read, rows):
    job = read(f"length,width,,\n{rows}")
    assert sizes(job) == [(7, 4, None), (6, 3, None)]
    assert "'777' in row" in notices_of(job)[0]


@pytest.mark.parametrize(
    "text",
    ["length,width\n7,4\n6,5,3", "length,width,\n7,4,2\n6,3,5", "length,,width\n7,2,4\n6,5,3"],
)
def test_a_pushed_cell_or_a_column_without_a_header_is_refused(read, text):
    with pytest.raises(InputError, match="stands under no header"):
        read(text)


@pytest.mark.parametrize(
    ("stored", "pending", "quantity"), [(0, True, None), (60, True, 60), (0, False, 0)]
)
def test_a_formula_that_was_never_calculated_is_refused(read, tmp_path, stored, pending, quantity):
    book = openpyxl.Workbook()
    book.calculation.fullCalcOnLoad = pending
    book.active.append(["length", "width", "qty"])
    book.active.append([7, 4, "=6*10"])
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "t", "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            new.writestr(name, re.sub(r"</f><v ?(/>|></v>)", f"</f><v>{stored}</v>", xml))
    if quantity is None:
        with pytest.raises(InputError, match=r"row 2: quantity: .* never calculated"):
            read(None)
    else:
        assert sizes(read(None)) == [(7, 4, quantity)]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("Section", "SHS 40", "Flat 30", "shs  40"), ["SHS 40", "Flat 30", "SHS 40"]),
        (
            ("Thickness (cm);Glass type", "0,6;Clear", "4 mm;clear"),
            ["Clear / 6 mm", "Clear / 4 mm"],
        ),
        (("Dia", "12", "16"), ["12 mm", "16 mm"]),
        (("Material", "Oak", ""), ["Oak", "Oak"]),
        (("Material", "Oak", "", "Ash"), ["Oak", "", "Ash"]),
        (("Coating", "Low-E", ""), ["Low-E", ""]),
    ],
)
def test_a_material_is_put_together_from_its_columns(read, cells, expected):
    assert [part.material for part in read(column(*cells), materials=True).parts] == expected


def test_any_column_can_be_named_as_the_material(read):
    table = {"path": "t", "columns": {"material": "Güte"}}
    job = read(column("Güte", "B500", "B600"), table=table, materials=True)
    assert [part.material for part in job.parts] == ["B500", "B600"]


def test_inline_parts_of_two_materials_are_refused_where_they_cannot_be_planned_apart(read):
    entries = [{"length": 7, "width": 4, "material": each} for each in ("Oak", "Ash")]
    with pytest.raises(InputError, match=r"parts\[2\]: the part is of 'Ash'"):
        read(None, table=entries)


def groups(parts, sheets):
    found = by_material(
        [Part(name=each, length=1, width=1, material=each) for each in parts],
        [Sheet(name=each, length=1, material=each) for each in sheets],
    )
    return {group.name: [sheet.name for sheet in group.stock] for group in found}


def test_stock_serves_the_materials_that_it_does_not_contradict():
    parts = ["MDF / 18 mm", "mdf 18", "MDF / 19 mm", "Ply / 18 mm", "6061"]
    assert groups(parts, ["", "MDF", "MDF 18mm", 'MDF / 3/4"', "Oak", "6063"]) == {
        "MDF / 18 mm": ["", "MDF", "MDF 18mm"],
        "MDF / 19 mm": ["", "MDF", 'MDF / 3/4"'],
        "Ply / 18 mm": [""],
        "6061": [""],
    }


@pytest.mark.parametrize(
    ("part", "sheets", "cause"),
    [
        ("", ["Oak", "Ash"], "could be cut from stock of"),
        ("Oak", ["Oak / 18 mm", "Oak / 25 mm"], "could be cut from stock of"),
        ("Oak", ["Eiche"], "spell the materials alike"),
    ],
)
def test_stock_is_not_chosen_by_guessing(part, sheets, cause):
    with pytest.raises(InputError, match=cause):
        groups([part], sheets)
