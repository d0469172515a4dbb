"""A workshop's whole list offline: several materials, equal rows, fine lengths and offcuts."""

import csv
import itertools
import json
import random
from collections import Counter

import attrs
import numpy as np
import pytest

import cutline
from cutline import InputError
from cutline.bills.packing import POOL, pack
from cutline.cli import main
from cutline.runs import fetching


def job(parts, boards, **keys):
    run = {"mode": "offline"} | keys.pop("run", {})
    timber = {"width": 40, "thickness": 40, "boards": boards} | keys.pop("timber", {})
    data = {"format": 3, "adapter": "lumber", "cutting_bill": parts, "timber": timber, "run": run}
    return cutline.load_job(data | keys)


def part(length, quantity=1, material="", **keys):
    return {"length": length, "quantity": quantity, "material": material, **keys}


def bars(length=6000, quantity=50, **keys):
    return [{"name": "Bar", "length": length, "quantity": quantity, **keys}]


def table(folder, text, name="parts.csv"):
    (folder / name).write_text(text, "utf-8")
    return str(folder / name)


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def best_by_trying_all(parts, boards, kerf):
    """The least length short by priority, and then the least cost, over all assignments."""
    pieces = [each for each in parts for _ in range(each["quantity"])]
    stocks = [each for each in boards for _ in range(each["quantity"])]
    outcomes = []
    for places in itertools.product(range(-1, len(stocks)), repeat=len(pieces)):
        cost = 0
        for place in set(places) - {-1}:
            own = [piece for piece, at in zip(pieces, places, strict=True) if at == place]
            materials = {each["material"] for each in (*own, stocks[place])} - {""}
            length = sum(piece["length"] + kerf for piece in own) - kerf
            if len(materials) > 1 or length > stocks[place]["length"]:
                break
            cost += stocks[place]["cost"]
        else:
            left = [piece for piece, at in zip(pieces, places, strict=True) if at < 0]
            short = (sum(p["length"] for p in left if p["priority"] == rank) for rank in (1, 0))
            outcomes.append((*short, cost))
    return min(outcomes)


@pytest.mark.parametrize("seed", range(40))
def test_materials_and_equal_rows_equal_brute_force(seed, tmp_path):
    dice = random.Random(seed)
    parts = [
        part(dice.choice([5, 7, 11]), 1 + (n == 0), material, priority=dice.randint(0, 1))
        | {"name": f"P{n}"}
        for n, material in enumerate(["Oak", "Ash", *dice.choices(["Oak", "Ash", "Elm"], k=2)])
    ]
    boards = [
        {"name": f"B{n}", "length": dice.randint(11, 24), "cost": dice.randint(1, 9)}
        | {"quantity": 1 + (n == 1), "material": dice.choice(["", "Oak", "Ash"]) * (n > 0)}
        for n in range(dice.randint(2, 3))
    ]
    loaded = job(parts, boards, saw={"kerf": seed % 2})
    result = cutline.run(loaded)
    short = (
        sum(p["length"] * result.unmet.get(p["name"], 0) for p in parts if p["priority"] == rank)
        for rank in (1, 0)
    )
    assert (*short, result.summary["stock_cost"]) == best_by_trying_all(parts, boards, seed % 2)
    assert result.summary["proven_optimal"]
    assert result.summary["stock_cost_bound"] == pytest.approx(result.summary["stock_cost"])
    assert cutline.verify_folder(loaded, result.write(tmp_path)) == []


@pytest.mark.parametrize("version", [1, 2, 3])
def test_three_sections_take_three_bars(tmp_path, version):
    text = "name,section,length,qty\nLeg,SHS 40,700,4\nRail,<b>RHS,900,2\nTab,Flat 30,250,4"
    result = cutline.run(job(table(tmp_path, text), bars(cost=5), format=version))
    out = result.write(tmp_path / "out")
    assert result.summary["materials"]["SHS 40"] == {"stocks": 1, "stock_cost": 5, "pieces": 4}
    assert len({(row["stock"], row["material"]) for row in rows(out / "pieces.csv")}) == 3
    assert "Fetch 1 board of 6000 mm for Flat 30." in str(result)
    assert "<h3>&lt;b&gt;RHS</h3>" in (out / "report.html").read_text("utf-8")


def test_a_material_without_stock_is_short_and_named():
    result = cutline.run(job([part(700, 2, "Oak"), part(900, 3, "Ash")], bars(material="oak")))
    assert result.unmet == {"part (2)": 3}
    assert "No board on hand is of 'Ash'." in str(result)


def test_a_table_of_stock_by_material_needs_no_names(tmp_path):
    boards = table(tmp_path, "length,qty,section\n3000,5,Flat\n6000,5,Tube")
    result = cutline.run(job([part(700, 2, "Tube")], boards))
    assert [stock.length for stock in result.stocks] == [6000]


def test_fillers_keep_to_the_material_of_their_stock():
    fillers = [{"length": 100, "material": "Ash"}, {"length": 1000, "material": "Oak"}]
    for count in (1, 9):
        parts = [part(700, 2, "Oak", priority=1), part(5000, 1, "Ash"), *fillers]
        made = list(cutline.run(job(parts, bars(quantity=count))).made.values())
        assert made == ([2, 0, 0, 4] if count == 1 else [2, 1, 10, 4])


def test_the_verifier_finds_mixed_and_wrong_materials():
    boards = [*bars(material="Oak"), {"name": "Other", "length": 6000, "material": "Ash"}]
    result = cutline.run(job([part(700, 2, name="A"), part(900, 3, name="B")], bars()))
    strict = job([part(700, 2, "Oak", name="A"), part(900, 3, "Ash", name="B")], boards)
    mixed, wrong = attrs.evolve(result, job=strict).verify()
    assert "several materials" in mixed
    assert "is cut into 'Ash', but is of another material" in wrong


def test_the_time_limit_covers_all_materials(monkeypatch):
    cheapest = fetching.cheapest
    limits = []

    def recorded(scene, kinds, budget, **options):
        limits.append(budget.time_limit)
        return cheapest(scene, kinds, budget, **options)

    monkeypatch.setattr(fetching, "cheapest", recorded)
    parts = [part(700, 1, "Oak"), part(900, 3, "Ash")]
    cutline.run(job(parts, bars(), run={"time_limit": 1000}))
    assert 200 < limits[0] <= 250
    assert 900 < limits[1] < 1000


def test_a_line_refuses_stock_of_another_material():
    boards = [*bars(material="Oak"), {"name": "Other", "length": 6000, "material": "Ash"}]
    with pytest.raises(InputError, match="'Other' is not of 'Oak'"):
        job([part(700, 2, "Oak")], boards, run={"mode": "online"})


def test_a_row_for_each_piece_gives_the_plan_of_the_merged_list():
    dice = random.Random(1)
    merged = [part(dice.randint(300, 2500), dice.randint(2, 9)) for _ in range(8)]
    single = [part(each["length"]) for each in merged for _ in range(each["quantity"])]
    one, other = (cutline.run(job(each, bars(), saw={"kerf": 3})) for each in (merged, single))
    assert other.unmet == {}
    assert [(c.stock, c.x, c.length) for c in one.cuts] == [
        (c.stock, c.x, c.length) for c in other.cuts
    ]


def test_rows_of_one_length_but_another_class_stay_apart(tmp_path):
    defects = table(tmp_path, "board,face,x,type\nBar,top,500,knot")
    parts = [part(1000, name="Clear"), part(1000, name="Rough", **{"class": "rough"})]
    keys = {"defect_types": ["knot"], "classes": {"rough": {"allow": ["knot"]}}}
    result = cutline.run(job(parts, bars(2000, 1), timber={"defects": defects}, **keys))
    assert result.tables.pieces["product"] == ["Rough", "Clear"]


def planted(seed, count, room):
    """The lengths of `count` bars that were each cut into four, with little to spare."""
    random = np.random.default_rng(seed)
    lengths = random.integers(room // 5, room * 3 // 10, (count, 4))
    lengths[:, 3] = room - lengths[:, :3].sum(axis=1) - random.integers(0, room // 1000, count)
    return lengths.ravel()


@pytest.mark.parametrize("quantity", [25, 99])
def test_many_fine_lengths_fill_their_bars(quantity):
    parts = [part(length / 10) for length in planted(0, 25, 60_000).tolist()]
    result = cutline.run(job(parts, bars(quantity=quantity)))
    assert (len(result.stocks), result.unmet, result.verdict.proven) == (25, {}, True)


@pytest.mark.parametrize("seed", range(10))
def test_a_packing_keeps_to_each_room_and_to_the_most_pieces(seed):
    sizes = planted(seed, 8, 2000)
    rooms = np.array([1500, 1700, *[2000] * 7])
    bins = np.full(len(sizes), POOL)
    pack(sizes, sizes / 1, sizes / 1, bins, rooms, 4, 50_000, seed)
    assert bins.min() >= 0
    assert (np.bincount(bins, sizes, len(rooms)) <= rooms).all()
    assert np.bincount(bins).max() <= 4


def test_offcuts_are_the_stock_of_the_next_job(tmp_path):
    parts = [part(4000, 2, "Oak"), part(5700, 1, "Oak"), part(2500, 1, "Ash")]
    keys = {"saw": {"kerf": 4}, "run": {"min_offcut": "0.3 m"}}
    out = cutline.run(job(parts, bars(cost=60), **keys)).write(tmp_path)
    assert [list(row.values())[1:] for row in rows(out / "offcuts.csv")] == [
        ["3496", "1", "34.96", "Ash"],
        ["1996", "2", "19.96", "Oak"],
    ]
    later = cutline.run(job([part(1996, 3, "Oak")], str(out / "offcuts.csv")))
    assert later.unmet == {"part (1)": 1}
    assert later.job.notices == []


def test_an_offcut_holds_no_defect(tmp_path):
    defects = table(tmp_path, "board,face,x,length\nBar,top,1500,100")
    keys = {"saw": {"kerf": 4, "end_trim": 10}, "run": {"min_offcut": 1}}
    result = cutline.run(job([part(3000)], bars(quantity=1), timber={"defects": defects}, **keys))
    (x,) = result.tables.pieces["x"]
    rests = [1496 - 10, x - 4 - 1604, 5990 - (x + 3004)]
    found = Counter(offcut.length for offcut in result.offcuts.elements())
    assert found == Counter(rest for rest in rests if rest > 0)


def rolls(version=3, **keys):
    orders = [{"width": 1300, "quantity": 3}]
    run = {"mode": "offline", "min_offcut": 500}
    data = {"format": version, "adapter": "paper", "orders": orders, "run": run}
    return cutline.load_job(data | {"rolls": {"width": 3000, "length": 1000, **keys}})


def test_the_offcut_of_a_roll_is_a_narrower_roll(tmp_path):
    out = cutline.run(rolls(count=9)).write(tmp_path)
    later = cutline.run(rolls(series=str(out / "offcuts.csv")))
    assert [stock.length for stock in later.stocks] == [1700]


def test_format_3_does_not_take_uncounted_rolls_for_one():
    assert "'rolls.count' is missing, so there is one roll" in str(cutline.run(rolls(2)))
    with pytest.raises(InputError, match=r"'rolls\.count' is missing"):
        cutline.run(rolls(3))


def test_offcuts_need_offline_mode():
    with pytest.raises(InputError, match=r"run\.min_offcut is for"):
        job([part(700)], bars(), run={"mode": "online", "min_offcut": 300})


@pytest.mark.parametrize(
    ("version", "mode", "text", "notice"),
    [
        (2, "offline", "length\n2300\n900", "No product has a quantity, so every board"),
        (3, "offline", "length\n2300\n900", "parts.csv has no quantities, so each row is one"),
        (3, "offline", "length,qty\n2300,1\n900,", "Without a quantity, and so cut only"),
        (1, "offline", "length,qty,Art\n2300,1,a\n900,1,b", "is not read"),
        (2, "online", "length,qty,Bauteil\n2300,1,a\n900,1,b", "is not read"),
    ],
)
def test_notices_stand_beside_the_headline(tmp_path, capsys, version, mode, text, notice):
    table(tmp_path, text)
    (tmp_path / "job.toml").write_text(
        f'format = {version}\nadapter = "lumber"\ncutting_bill = "parts.csv"\nrun.mode = "{mode}"\n'
        "timber = { width = 40, thickness = 40, boards = [{ length = 6000, quantity = 2 }] }"
    )
    main(["run", str(tmp_path / "job.toml"), "--out", str(tmp_path / "out")])
    printed = capsys.readouterr()
    assert notice in printed.out + printed.err
    assert notice in (tmp_path / "out/report.html").read_text("utf-8")
    assert notice in json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["notices"][0]
