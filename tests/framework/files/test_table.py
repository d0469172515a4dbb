import contextlib
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutline import InputError
from cutline.files import Column, TableFile, csv_text, read_table

COLUMNS = (
    Column("name", required=True),
    Column("length", "length", required=True),
    Column("quantity", "count"),
)
EXPECTED = [
    {"name": "Größe, A", "length": Fraction(4301, 2), "quantity": 1200},
    {"name": "B", "length": 27_000_000, "quantity": None},
]
CLEAN = 'name,length,quantity\n"Größe, A",2150.5,1200\nB,27000000,\n'


@pytest.fixture
def read(tmp_path):
    def read(content, unit="mm", **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(read_table(TableFile(path, **options), COLUMNS, unit))

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    assert read(CLEAN.replace("\n", line_end).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "name;length;quantity\nGröße, A;2.150,5;1.200\nB;2,7e+07;\n",
        "name\tlength\tquantity\nGröße, A\t2,150.5\t1,200\nB\t2.7E+07\t\n",
        "name;length;quantity\nGröße, A;2\u00a0150,5;1'200\nB;27 000 000\n",
        'Week 51\n\n QTY ,Length (mm), Product,,\n1200.0,2150.5,"Größe, A" ,,\n,,\n,2.7e7,B',
        "name;length;qty\n-;[m];pcs\nGröße, A;2,1505;1200\nB;27000\n",
        "name;length;qty\nGro\u0308ße,\u00a0A;2150,5;1200\nB;27000000\n",
        "sep=;\nItem;length_m;Copies;note\nGröße, A;2,1505;1200;rush\nB;27000;;\n",
        'name,length [cm],count\n"Größe, A","215,05",1200\nB,27000 m,\n',
    ],
)
def test_tables_as_people_save_them(read, text):
    assert read(text) == EXPECTED


def test_other_code_pages_are_announced_and_can_be_set(read, caplog):
    text = "name,length\nЗеркало большое,5\nСтекло оконное,6\n"
    assert read(text.encode("cp1251"))[0]["name"] == "Зеркало большое"
    assert "cp1251" in caplog.text
    assert read("name,length\nŁódź,5".encode("cp1250"), encoding="cp1250")[0]["name"] == "Łódź"


@pytest.mark.parametrize("cell", ["23 5/8", "23-5/8", '"23 5/8"""', "23⅝", "600.075 mm"])
def test_inch_fractions(read, cell):
    assert read(f"name,length\nA,{cell}\n", "in")[0]["length"] == Fraction(189, 8)


def test_a_setting_settles_an_ambiguous_number(read):
    text = "name;length\nA;1,200\n"
    with pytest.raises(InputError, match=r"row 2: length: '1,200' could mean 1.2 or 1200.*decimal"):
        read(text)
    assert read(text, decimal=",")[0]["length"] == Fraction(6, 5)
    assert read(text, decimal=".")[0]["length"] == 1200


def test_a_job_maps_its_own_column_names(read):
    rows = read("Teil;Lg (m);length\nA;2;9\n", columns={"name": "Teil", "length": "Lg"})
    assert rows == [{"name": "A", "length": 2000, "quantity": None}]


def test_unused_columns_are_named(read, caplog):
    read("name,length,camera\nA,1,left\n")
    assert "columns not used: 'camera'" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("name,lenght\nA,1", "row 1: unknown column 'lenght'; did you mean 'length'"),
        ("name,length,quantiy\nA,1,2", "did you mean 'quantity'"),
        ("name,length\nA,1\nB,2\nTotal,3", "row 4: this is a total"),
        ("name,length\nÄÖÜ,1\nÉ".encode() + b"\xff,2", "row 3: not valid utf-8"),
        ("name,length,note\nA,1,x\nname,length,qty\nB,2,3", "row 3: length: 'length' is not"),
        ("name,length,qty (m2)\nA,1,2", "quantity: it is given in 'm2'"),
        pytest.param("name,length\n" + "1," * 60_000, "a line is longer", id="one-long-line"),
        ("name\nA", "no column 'length'"),
        ("name,length,Length\nA,1,2", "more than one column could be 'length'"),
        ("name,length,qty,copies\nA,1,2,3", "more than one column could be 'quantity'"),
        ("name,length (kg)\nA,1", "'kg' is no unit of length"),
        ("name,length\n\nA,NaN", "row 3: length: 'NaN' is not a number"),
        ("name,length\nA,1e99", "too large"),
        ("name,length\nA,", "row 2: length: the cell is empty"),
        ("name,length\nA,12,5", "row 2: '5' stands under no header"),
        ("name,length\nA,5/8", "fractions are read only as inches"),
        ("name;length\nA;1,5\nB;2.5", "row 3: length: '2.5' does not fit"),
        ("name,length,qty\nA,1,-2", "'-2' is not a whole number"),
        ('name,length\n"A,1\nB,2\n', "row 2: a quote"),
    ],
)
def test_errors_name_file_row_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(("title", "cause"), [("Units: m", "names a unit"), ("B,5,2", "numbers")])
def test_a_title_that_may_matter_is_announced(read, caplog, title, cause):
    read("Week 51 in mm\nname,length\nA,1\n")
    assert not caplog.text
    read(f"{title}\nname,length\nA,1\n")
    assert cause in caplog.text


def test_an_unknown_unit_under_the_header_is_refused(tmp_path):
    (tmp_path / "table.csv").write_text("x,y\nm,px\n1,2\n")
    with pytest.raises(InputError, match="'px' is no unit"):
        read_table(tmp_path / "table.csv", [Column("x", "length"), Column("y", "length")])


def test_a_column_can_be_ignored(read, caplog):
    assert read("name,length,quantiy\nA,1,2\n", ignore=("Quantiy",))[0]["quantity"] is None
    assert not caplog.text


def test_too_many_rows_are_refused(read):
    with pytest.raises(InputError, match="limit of 1,000,000 rows"):
        read("name,length\n" + "A,1\n" * 1_000_200)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_workbooks(tmp_path):
    path = tmp_path / "book.xlsx"
    rows = [["Orders"], [], ["Name", "Length (m)", "Qty"], ["Größe, A", 2.1505, 1200], ["B", 27000]]
    workbook(path, notes=[["hello"]], orders=rows)
    assert list(read_table(path, COLUMNS)) == EXPECTED
    book = workbook(path, old=rows[:4], new=rows)
    with pytest.raises(InputError, match="each hold such a table"):
        read_table(path, COLUMNS)
    assert list(read_table(TableFile(path, sheet="new"), COLUMNS)) == EXPECTED
    book["new"]["XFD1000000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="spans more than the limit"):
        read_table(path, COLUMNS)


@pytest.mark.parametrize("cell", ["=2*2", "#N/A"])
def test_a_formula_without_a_result_is_no_blank(tmp_path, cell):
    path, header = tmp_path / "book.xlsx", ["name", "length", "qty", "note"]
    workbook(path, other=[[cell]], orders=[header, ["A", 1, 2, cell]])
    assert read_table(path, COLUMNS)["quantity"] == [2]
    workbook(path, orders=[header, ["A", 1, cell]])
    with pytest.raises(InputError, match="row 2: quantity: its formula"):
        read_table(path, COLUMNS)


@pytest.mark.parametrize("name", ["=1+1", "-x", "'quoted", "@a", "<script>", 'a "b" ,c', "a\nb"])
def test_our_own_csv_reads_back(read, name):
    text = csv_text(["name", "length"], [[name, 1]])
    assert not text.splitlines()[1].startswith(("=", "-", "@"))
    assert read(text)[0]["name"] == name


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "table.csv"


@settings(max_examples=400)
@given(
    st.sampled_from([b"", b"name,length,qty\n", b"name;length (in)\n", b"PK\x03\x04", b"\xff\xfe"]),
    st.binary(max_size=40) | st.text("0123456789,;.e-+/ \"'\n\rA½m", max_size=40).map(str.encode),
)
def test_any_file_gives_a_table_or_a_clear_error(scratch, head, body):
    scratch.write_bytes(head + body)
    with contextlib.suppress(InputError):
        assert all(row["name"] for row in read_table(scratch, COLUMNS))


def read_costs(folder, *costs):
    path = folder / "stock.csv"
    path.write_text("length;cost\n" + "".join(f"100;{cost}\n" for cost in costs), "utf-8")
    return read_table(path, [Column("length", "length"), Column("cost", "number")])["cost"]


@pytest.mark.parametrize(
    "costs",
    [
        ("$45.50", "$1,200"),
        ("45,50\u00a0€", "1.200 €"),
        (" £ 45.50 ", "1200"),
        ("R$ 45,5", "R$ 1200"),
    ],
)
def test_a_cost_may_carry_the_sign_of_its_currency(tmp_path, costs):
    assert read_costs(tmp_path, *costs, "") == [45.5, 1200, None]


def test_costs_in_two_currencies_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 4: cost: .*9 €.* is not in \$"):
        read_costs(tmp_path, "$45.50", "7", "9 €")


def test_only_money_may_carry_a_currency(read):
    with pytest.raises(InputError, match=r"row 2: length: .* is not a number"):
        read("name,length\nA,$45\n")
