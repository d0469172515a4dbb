import itertools
import statistics
from pathlib import Path

import attrs
import pytest

import cutline
from cutline import InputError, Line
from cutline.cli import main
from tests.support import glass_data

EXAMPLES = Path(__file__).parents[3] / "examples"


def book(orders, length=150_000, density=0.0, **stackers):
    """Each order is its length, width and target, and any further keys."""
    data = glass_data(length, density) | {"format": 2, "stackers": {"count": 2, **stackers}}
    data["run"] = {"planner": "exact", "deadline": 60}
    data["products"] = [
        {"name": f"O{n}", "length": length, "width": width, "class": "plain"}
        | ({"target": target} if target else {})
        | dict(*more)
        for n, (length, width, target, *more) in enumerate(orders)
    ]
    return data


def run(data):
    return cutline.run(cutline.load_job(data))


def spans(result):
    """For each product, the start of its first cut and the end of its last."""
    found = {}
    for cut in result.cuts:
        for piece in cut.pieces:
            found.setdefault(piece.product, [cut.x, 0])[1] = cut.x + cut.length
    return found


PAIRS = [(1400, 2000, 10), (1800, 2000, 8), (1400, 1000, 10), (1800, 1000, 8)]
TINY = [
    PAIRS,
    [(1400, 1000, 9), (1400, 2000, 9), (2100, 1500, 8), (1800, 2000, 6), (1800, 1000, 6)][::-1],
    [(1400, 2000, 6), (2100, 1500, 10), (1400, 2000, 8), (1400, 1000, 14)],
]


@pytest.mark.parametrize("orders", TINY)
def test_a_tiny_book_comes_within_one_cut_of_the_best_opening_order(orders):
    def filled_at(orders, opening):
        return run(book(orders, 70_000, opening=opening)).delivery.filled

    # The first two open together, so their order makes no difference.
    orderings = [p for p in itertools.permutations(orders) if p[0] < p[1]]
    lengths = [filled_at(each, "listed") for each in orderings]
    one_cut = max(length for length, _, _ in orders)
    assert filled_at(orders, "planned") <= min(min(lengths) + one_cut, statistics.mean(lengths))


def test_listed_orders_open_as_listed_and_pieces_name_their_stacker(tmp_path):
    result = run(book(PAIRS, opening="listed"))
    held = spans(result)
    assert min(held[2][0], held[3][0]) >= min(held[0][1], held[1][1])
    assert set(result.tables.pieces["stacker"]) == {1, 2}
    assert list(result.tables.pieces)[-1] == "stacker"
    page = (result.write(tmp_path) / "report.html").read_text("utf-8")
    assert "The limit on stackers cost at most" in page


@pytest.mark.parametrize("planner", ["greedy", "cbf", "enumerate", "sampled"])
def test_every_planner_keeps_to_packs_and_exchanges(planner):
    data = book([(1400, 1000, 14, {"pack": 4})], 60_000, 0.3, count=1, change=2500)
    cuts = cutline.run(cutline.load_job(data, planner=planner, overrides={"run.commit": 3})).cuts
    made, ready = 0, 0
    for cut in (cut for cut in cuts if cut.pieces):
        assert cut.x >= ready
        assert made % 4 + len(cut.pieces) <= 4
        made += len(cut.pieces)
        ready = cut.x + cut.length + 2500 * (made % 4 == 0)
    assert made == 14


def test_due_points_and_priorities_decide_who_opens():
    due = run(book([*PAIRS[:3], (1800, 1000, 8, {"due": 16_000})], density=0.2))
    assert (due.summary["late"], due.unmet) == ({}, {})
    orders = [*PAIRS, (2000, 2000, 8, {"priority": 1})]
    short = run(book(orders, 30_000, 0.2))
    assert short.unmet
    assert "O4" not in short.unmet


@pytest.mark.parametrize("opening", ["planned", "listed"])
def test_fillers_never_take_the_stacker_that_orders_need(opening):
    result = run(
        book([(2100, 1500, None), (1900, 1500, None), *PAIRS], 150_000, 0.3, opening=opening)
    )
    assert result.unmet == {}
    assert min(start for product, (start, _) in spans(result).items() if product < 2) < 30_000


def test_boards_are_planned_again_when_a_stacker_comes_free():
    parts = [{"name": name, "length": 500, "quantity": 3} for name in "AB"]
    timber = {"width": 50, "thickness": 50, "boards": [{"name": "1", "length": 3000}]}
    data = {"format": 2, "adapter": "lumber", "timber": timber, "cutting_bill": parts}
    assert run(data | {"stackers": {"count": 1}}).made == {"A": 3, "B": 3}


def test_the_line_says_what_comes_next_and_a_restart_changes_nothing():
    job = cutline.load_job(book(PAIRS * 2, 120_000, 0.5))
    [stock], cuts = job.stocks(), []
    with Line(job) as line, Line(job) as restarted:
        line.open("1", stock.length)
        line.scan(stock.length, stock.defects)
        cuts += [cut for _ in range(30) for cut in line.decide().cuts]
        racks, waiting = line.stackers()
        assert len(racks) == 2
        assert {*dict(racks), *waiting} >= {each.name for each in line.forecast()}
        restarted.restore(line.save())
        cuts += [cut for decision in restarted.decisions() for cut in decision.cuts]
    assert tuple(cuts) == cutline.run(job).cuts


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"count": 1}, "none of the 1 stackers"),
        ({"change": 9000}, "while its rack is exchanged"),
    ],
)
def test_the_verifier_replays_the_stackers(change, fault):
    result = run(book(PAIRS, opening="listed"))
    stricter = attrs.evolve(
        result.problem, stackers=attrs.evolve(result.problem.stackers, **change)
    )
    assert fault in attrs.evolve(result, problem=stricter).verify()[0]


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("pieces.csv", ",O2,1", ",O2,2", "stacker"),
        ("pieces.csv", ",O0,1", ",O0,", "none of the 2 stackers"),
        ("cuts.csv", ",1,100 ", ",2,100 ", "bridge"),
        ("cuts.csv", " 3100", " 3000", "wheels"),
    ],
)
def test_result_files_with_a_wrong_stacker_or_wheel_fail(name, old, new, fault, tmp_path):
    result = run(book(PAIRS))
    assert cutline.verify_folder(result.job, result.write(tmp_path)) == []
    text = (tmp_path / name).read_text("utf-8")
    if old not in text:  # the other stacker had it
        old, new = old[:-1] + "2", new.replace("O2,2", "O2,1")
    assert old in text
    (tmp_path / name).write_text(text.replace(old, new, 1), "utf-8")
    assert fault in " ".join(cutline.verify_folder(result.job, tmp_path))


@pytest.mark.parametrize(
    ("path", "keys", "message"),
    [
        ("buns/job.toml", {"count": 2}, "cannot apply"),
        ("paper/given-pattern.toml", {"count": 2}, "cannot apply"),
        ("lumber/job.toml", {"count": 2, "change": 5}, "a board can wait"),
        ("float-glass/job.toml", {"count": 0}, "count must be above 0"),
        ("float-glass/job.toml", {"count": 2, "opening": "best"}, "'planned'"),
    ],
)
def test_stackers_that_cannot_work_are_refused(path, keys, message):
    with pytest.raises(InputError, match=message):
        cutline.load_job(EXAMPLES / path, overrides={"stackers": keys})


def test_wheel_patterns_of_one_name_can_be_told_apart(tmp_path):
    job = cutline.load_job(EXAMPLES / "float-glass/plant.toml")
    patterns = [(each.length, each.settings) for each in job.problem.configurations]
    assert len({each.name for each in job.problem.configurations}) < len(patterns)
    assert len(set(patterns)) == len(patterns)
    assert main(["run", str(EXAMPLES / "float-glass/job.toml"), "--out", str(tmp_path)]) == 0
    header = (tmp_path / "cuts.csv").read_text("utf-8").splitlines()[0]
    assert header == "stock,x,length,configuration,bridge,wheels"


@pytest.mark.parametrize("opening", ["planned", "listed"])
def test_a_part_longer_than_the_board_leaves_the_stacker_to_others(opening):
    parts = [
        {"name": "X", "length": 3000, "quantity": 1},
        {"name": "B", "length": 700, "quantity": 4},
    ]
    boards = [{"name": "short", "length": 2400, "quantity": 2}, {"name": "long", "length": 3000}]
    timber = {"width": 50, "thickness": 50, "boards": boards}
    data = {"format": 2, "adapter": "lumber", "timber": timber, "cutting_bill": parts}
    assert run(data | {"stackers": {"count": 1, "opening": opening}}).unmet == {}


def test_a_rest_below_the_shortest_piece_frees_the_stacker():
    data = book([(1400, 1000, 6)], 20_000, count=1, opening="listed")
    lengths = {"min_length": 1000, "max_length": 1500, "target_length": 1700}
    data["products"].insert(0, {"name": "Any", "width": 3000, **lengths})
    result = run(data)
    assert result.unmet == {"Any": 200}
    assert (result.summary["unmet_bound"], result.summary["missed"]) == (1, [])


def test_the_bound_is_not_called_attainable_under_stackers():
    assert "at least" in run(book([(1400, 1000, None)], 10_000)).headline()


def test_fabric_waits_while_a_paused_order_holds_the_only_stacker():
    orders = [{"name": name, "width": 1300, "drop": 1500, "quantity": 8} for name in "AB"]
    data = {"format": 2, "adapter": "blinds", "fabric": {"width": 2800}, "orders": orders}
    data |= {"rolls": [{"name": "1", "length": 60_000}], "run": {"deadline": 60}}
    job = cutline.load_job(data | {"stackers": {"count": 1, "opening": "listed"}})
    with Line(job) as line:
        line.open("1", 60_000)
        line.scan(50_000, cutline.defect_array())
        line.decide()
        holder = line.problem.products[0]
        line.change(0, attrs.evolve(holder, active=False))
        assert [each.name for each in line.blockers()] == ["A"]
        assert line.decide() is None
        line.change(0, holder)
        list(line.decisions())
        assert line.made.tolist() == [8, 8]
