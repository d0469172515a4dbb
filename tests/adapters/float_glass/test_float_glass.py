import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cutline
from cutline import InputError


def product(name, length, width, **more):
    return {"name": name, "length": length, "width": width, **more}


@pytest.fixture
def load(tmp_path):
    def load(products, defects="x,y\n", line=(), length=1500, **top):
        (tmp_path / "defects.csv").write_text(defects)
        return cutline.load_job(
            {
                "format": 1,
                "adapter": "float-glass",
                "grades": ["seed", "bubble"],
                "classes": {"fine": {}, "plain": {"seed": 1}},
                "stock": {
                    "width": 3200,
                    "length": length,
                    "defects": str(tmp_path / "defects.csv"),
                },
                "line": {
                    "look_ahead": 6000,
                    "min_cut": 500,
                    "bridges": [[100, 1100, 2100, 3100]],
                    **dict(line),
                },
                "products": products,
                **top,
            }
        )

    return load


def pieces(job):
    names = [each.name for each in job.problem.products]
    cut = (p for each in cutline.run(job).cuts for p in each.pieces)
    return [(names[p.product], p.x, p.y, p.length, p.width) for p in cut]


def test_the_thesis_bridge_gives_three_full_configurations(load):
    job = load([product("1", 1500, 1000), product("2", 1500, 2000)])
    lanes = {c.name: [slot[0].y for slot in c.slots] for c in job.problem.configurations}
    assert lanes == {"1 1 1": [100, 1100, 2100], "1 2": [100, 1100], "2 1": [100, 2100]}


@settings(max_examples=40)
@given(
    st.lists(st.sets(st.integers(0, 8), min_size=2, max_size=6), min_size=1, max_size=2),
    st.lists(st.tuples(st.integers(1, 8), st.integers(1, 9)), min_size=1, max_size=3),
    st.sets(st.integers(0, 7), max_size=3),
    st.booleans(),
)
def test_nothing_is_lost_against_every_subset_of_wheels(bridges, sizes, flaws, trim):
    def holds(width, left, right):
        return width == right - left or (trim and width < right - left)

    def worth(left, right):
        fitting = ((w, value) for w, value in sizes if holds(w, left, right))
        sides = ((y, y + w, value) for w, value in fitting for y in (left, right - w))
        return max((v for a, b, v in sides if not any(a <= y < b for y in flaws)), default=0)

    pairs = [pair for wheels in bridges for pair in itertools.combinations(sorted(wheels), 2)]
    sizes = [size for size in sizes if any(holds(size[0], *pair) for pair in pairs)]
    sizes = sizes or [(pairs[0][1] - pairs[0][0], 1)]
    line = {
        "look_ahead": 5,
        "min_cut": 5,
        "bridges": list(map(list, bridges)),
        "trim_off_line": trim,
    }
    products = [product(str(i), 5, width, value=value) for i, (width, value) in enumerate(sizes)]
    stock = {"width": 8, "length": 5}
    job = cutline.load_job(
        {"adapter": "float-glass", "stock": stock, "line": line, "products": products}
    )
    defects = cutline.defect_array(cutline.Defect(2, y) for y in flaws)
    assert cutline.run(job, [cutline.Stock("1", 5, defects)]).summary["value"] == max(
        sum(worth(*lane) for lane in itertools.pairwise(down))
        for wheels in bridges
        for count in range(2, len(wheels) + 1)
        for down in itertools.combinations(sorted(wheels), count)
    )


@pytest.mark.parametrize("premium", [1, 2])
def test_a_lane_falls_to_the_best_class_it_meets(load, premium):
    sizes = [
        product("plain", 1500, 1000, value=1, **{"class": "plain"}),
        product("fine", 1500, 1000, value=premium, **{"class": "fine"}),
    ]
    job = load(sizes, "x,y,grade\n5,1500,Seed\n5,2500,bubble\n5,50,bubble\n")
    assert pieces(job) == [("fine", 0, 100, 1500, 1000), ("plain", 0, 1100, 1500, 1000)]


def test_of_equal_configurations_the_one_with_fewer_lanes_is_cut(load):
    job = load([product("1", 1500, 1000), product("2", 1500, 2000)])
    assert [piece[0] for piece in pieces(job)] == ["1", "2"]


def test_an_area_defect_counts_in_each_piece_it_overlaps(load):
    job = load([product("A", 1500, 1000)], "x,y,length,width\n700,1099,3,2\n")
    assert pieces(job) == [("A", 0, 2100, 1500, 1000)]


def test_grades_come_from_size_bands(load):
    table = "x,y,size,length,width,grade\n1,0,0.5\n2,0,0.6\n3,0,2.1\n4,0,,1,2\n5,0\n6,0,9,,,seed\n"
    job = load([product("A", 1500, 1000)], table, size_bands={"bubble": 2, "seed": 0.5})
    assert job.stocks()[0].defects[:, 4].tolist() == [0, 1, -1, 1, -1, 0]


def test_rotation_and_trimming_are_options(load):
    assert pieces(
        load([product("A", 3000, 1500)], line={"rotate": True, "bridges": [[0, 3000]]})
    ) == [("A", 0, 0, 1500, 3000)]
    trimmed = load([product("A", 400, 2900)], "x,y\n9,150\n", {"trim_off_line": True}, length=500)
    assert pieces(trimmed) == [("A", 0, 200, 400, 2900)]


def test_off_the_grid_pieces_round_up_stock_down_and_defects_outward(load):
    table = "x,y,length,width\n1499.9,1095,0.2,6\n1504,10\n"
    job = load([product("A", 1495, 991)], table, length=1509, resolution=10)
    [stock] = job.stocks()
    assert (stock.length, stock.defects.tolist()) == (150, [[149, 109, 1, 2, -1]])
    assert pieces(job) == [("A", 0, 210, 150, 100)]
    assert cutline.run(job).summary["scrap_area"] == 1500 * 3200 - 1500 * 1000


def test_a_stock_column_names_several_ribbons(load):
    job = load([product("A", 1500, 3000)], "ribbon,x,y\nR10,5,5\nR9,5,500\nr10,6,6\n")
    assert [(cut.stock, len(cut.pieces)) for cut in cutline.run(job).cuts] == [
        ("R9", 0),
        ("R10", 1),
    ]


@pytest.mark.parametrize(
    ("size", "options", "message"),
    [
        ((1500, 1050), {}, r"products\[1\]: product 'A' cannot be cut: no bridge .* 1000 mm\)"),
        ((499, 1000), {}, "'A' cannot be cut: its length of 499 mm is shorter than min_cut"),
        ((6001, 1000), {}, "'A' cannot be cut: .* longer than the look-ahead"),
        ((1500, 1000), {"line": {"bridges": [[0, 3300]]}}, "3300 mm is off the ribbon"),
        ((1500, 1000), {"line": {"bridges": [[5]]}}, "give 2 to 40 wheels"),
        ((1500, 1000), {"resolution": 7}, "divides every wheel's position"),
        ((1500, 1000), {"classes": {"a": {"sead": 1}}}, "did you mean 'seed'"),
        ((1500, 1000), {"defects": "x,y,grade\n1,1,buble"}, "row 2: .*did you mean 'bubble'"),
        ((1500, 1000), {"defects": "x,y\n1,1\n-1,1"}, "row 3: x = -1 is off the ribbon"),
        ((1500, 1000), {"defects": "x,y\n1,3200"}, "row 2: y = 3200 is off the ribbon"),
        ((1500, 1000), {"defects": "x,y,width\n1,1,-2"}, "width must be 0 or more"),
        ((1500, 1000), {"defects": "x,y,size\n1,1,2"}, "add `size_bands`"),
    ],
)
def test_errors_name_the_cause(load, size, options, message):
    with pytest.raises(InputError, match=message):
        load([product("A", *size)], **options).stocks()


def test_pricing_only_some_products_is_announced(load, caplog):
    load([product("A", 1500, 1000, value=np.float64(9)), product("B", np.int64(1500), 2000)])
    assert "'B' has no value while other products do" in caplog.text


def test_too_many_configurations_are_refused(load):
    sizes = [product(str(width), 1500, width) for width in (80, 160, 240)]
    with pytest.raises(InputError, match="limit of 20,000 configurations"):
        load(sizes, line={"bridges": [list(range(0, 3200, 80))]})
