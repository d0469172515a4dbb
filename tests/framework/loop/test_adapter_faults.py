"""Whatever an adapter does during a decision, the line cuts soundly and says what went wrong."""

import json
import logging
import threading
from types import SimpleNamespace

import attrs
import numpy as np
import pytest

import cutline
from cutline import Configuration, Defect, Fits, Piece, Product, Rules, Stock
from cutline.loop.faults import MethodError
from cutline.plugins import registry
from tests.framework.live.lines import only, talk

STRIP = Piece.plain(0, 100, 10)
STOCK = Stock("1", 1000, [Defect(450, 5)])
KEYS = {"format": 2, "adapter": "tape", "stock": {"width": 10, "length": 1000}}


class Listing(cutline.PlainAdapter):
    """Strips of 100 across a tape."""

    schema = cutline.PlainJob

    def problem(self):
        strips = [Configuration("S", 100, [STRIP])]
        return cutline.Problem(10, [Product("S", 1000)], Rules(300, 10), strips)


class Searching(cutline.SearchingAdapter, Listing):
    """The same strips, found window by window."""

    def problem(self):
        return attrs.evolve(super().problem(), configurations=None)

    def score(self, scene, prices):
        spots = scene.defects[:, 0]
        starts = [(x, x + 1) for x in range(201) if not any(0 <= s - x < 100 for s in spots)]
        return Fits.from_starts([Configuration("S", 100, [STRIP])], {STRIP: starts})

    quick_score = score

    def verify(self, stocks, cuts, summary):
        pieces = (piece for cut in cuts for piece in cut.pieces)
        spots = stocks[0].defects[:, 0]
        return ["a strip holds a defect" for p in pieces for s in spots if 0 <= s - p.x < 100]


@pytest.fixture
def load():
    def loaded(base, overrides=None, **methods):
        adapter = type("Tape", (base,), methods)
        hook = cutline.hookimpl(lambda: {"tape": adapter})
        registry().register(SimpleNamespace(cutline_adapters=hook), "tape")
        return cutline.load_job(KEYS, overrides=overrides)

    yield loaded
    registry().unregister("tape")


def raises(*_):
    raise KeyError("shade")


def exits(*_):
    raise SystemExit(1)


def offering(configuration, **keys):
    starts = {configuration.slots[0][0]: [(0, 1)]}
    return lambda *_: Fits.from_starts([configuration], starts, **keys)


def placing(*pieces):
    return lambda *_: pieces


FAILURES = {
    "score raises": (Searching, "score", raises),
    "score exits": (Searching, "score", exits),
    "score gives no fits": (Searching, "score", lambda *_: None),
    "no rate": (Searching, "score", offering(Configuration("S", 100, [STRIP]), rate=np.nan)),
    "no length": (Searching, "score", offering(Configuration("S", 0, [STRIP]))),
    "no product": (Searching, "score", offering(Configuration("S", 100, [Piece(7, 0, 0, 9, 9)]))),
    "reprice raises": (Listing, "reprice", raises),
    "reprice raises before a search": (Searching, "reprice", raises),
    "no price": (Listing, "reprice", lambda _, scene, prices: prices * np.nan),
    "too many prices": (Listing, "reprice", lambda *_: [1.0, 2.0]),
    "place raises": (Searching, "place", raises),
    "place exits": (Searching, "place", exits),
    "off the stock": (Searching, "place", placing(attrs.evolve(STRIP, y=1))),
    "too small": (Searching, "place", placing(attrs.evolve(STRIP, length=99))),
    "not in cells": (Searching, "place", placing(attrs.evolve(STRIP, x=0.0))),
    "overlapping": (Searching, "place", placing(STRIP, STRIP)),
    "after raises": (Listing, "after", raises),
}


@pytest.mark.parametrize("case", FAILURES)
def test_a_method_that_always_fails_is_named_and_the_line_cuts_on(case, load, caplog):
    base, name, method = FAILURES[case]
    result = cutline.run(load(base, **{name: method}), [STOCK])
    assert result.made == {"S": 9}
    assert f"at 0 mm, `{name}` of the adapter 'tape'" in caplog.text
    assert result.summary["fall_backs"] >= 9
    with pytest.raises(MethodError, match=f"at 0 mm, `{name}` of the adapter 'tape'"):
        cutline.run(load(base, {"run.strict": True}, **{name: method}), [STOCK])


@pytest.mark.parametrize(
    "methods",
    [
        {"score": raises, "quick_score": raises},
        {"forbidden_products": raises},
        {"forbidden_products": lambda *_: ["S"]},
        {"forbidden_products": lambda *_: [-1]},
    ],
)
def test_scrap_is_cut_where_nothing_is_known_to_be_allowed(methods, load, caplog):
    assert cutline.run(load(Searching, **methods), [STOCK]).made == {"S": 0}
    assert all(f"`{name}` of the adapter 'tape'" in caplog.text for name in methods)


def test_a_piece_that_a_search_puts_on_a_defect_is_not_made(load, caplog):
    blind = offering(Configuration("S", 100, [STRIP]))
    result = cutline.run(load(Searching, score=blind), [STOCK])
    assert result.tables.pieces["x"] == [0, 100, 200, 300, 500, 600, 700, 800, 900]
    assert "at 400 mm, `score` of the adapter 'tape' returned a piece that holds" in caplog.text


def test_a_reprice_that_hangs_is_not_taken_for_the_planner(load, caplog):
    def hangs(self, scene, prices):
        while scene.x == 100:
            threading.Event().wait(0.001)
        return prices

    assert cutline.run(load(Listing, {"run.deadline": 0.3}, reprice=hangs), [STOCK]).made["S"] == 9
    assert "at 100 mm, `reprice` of the adapter 'tape' overran" in caplog.text


def test_a_restored_line_passes_the_place_where_its_adapter_fails(load):
    def score(self, scene, prices):
        return raises() if scene.x == 100 else Searching.score(self, scene, prices)

    job = load(Searching, score=score, after=lambda *_: {"a set"})
    with cutline.Line(job, journalled=True) as line:
        line.open("1", 1000)
        line.scan(1000, STOCK.defects)
        assert "not plain JSON" in line.decide().fault
        saved = json.loads(json.dumps(line.save()))
    with cutline.Line(job, journalled=True) as line:
        line.restore(saved)
        faults = [decision.fault for decision in line.decisions()]
        assert "`score` of the adapter 'tape' raised KeyError: 'shade'" in faults[0]
        assert line.made.tolist() == [9]


@pytest.mark.parametrize("name", ["score", "reprice", "place", "after"])
def test_a_live_line_cuts_on_and_again_after_a_restart(name, load, tmp_path):
    job = load(Searching, **{name: raises})
    for start in (0, 500):
        scan = {"type": "scan", "from": start, "to": start + 500, "defects": []}
        cuts = only("cut", talk(job, tmp_path / "line.db", [scan]))
        assert cuts
        assert all(cut["fall_back"] and cut["pieces"] for cut in cuts)


def test_a_scan_that_the_adapter_trips_over_is_refused(load, tmp_path):
    scan = {"type": "scan", "from": 0, "to": 500, "defects": [{"x": 5, "y": 5}]}
    job = load(Listing, defects=lambda _, row, blank: raises() if row["x"] == 5 else [])
    replies = talk(job, tmp_path / "line.db", [scan, scan | {"defects": []}])
    assert "`defects` of the adapter 'tape' raised KeyError" in str(only("error", replies))
    assert only("cut", replies)


def test_a_look_at_the_coming_cuts_survives_place_and_reports_nothing(load, caplog):
    with cutline.Line(load(Searching, place=raises)) as line:
        line.open("1", 1000)
        line.scan(1000, STOCK.defects)
        line.decide()
        caplog.clear()
        assert line.upcoming()[0].pieces
        assert not caplog.text


RESTING = {"after": lambda _, state, cut: bool(cut.pieces)}


@pytest.mark.parametrize("planner", ["exact", "greedy"])
@pytest.mark.parametrize("base", [Listing, Searching])
def test_a_forbidden_product_waits_for_the_next_window(base, planner, load):
    forbid = {"forbidden_products": lambda _, scene: [0] if scene.state else []}
    job = load(base, {"run.planner": planner}, **RESTING, **forbid)
    starts = cutline.run(job).tables.pieces["x"]
    assert len(starts) == 9
    assert min(np.diff(starts)) >= 110


def test_the_fall_back_obeys_a_ban_and_cuts_the_other_products(load):
    def problem(self):
        short = Configuration("T", 50, [Piece.plain(1, 50, 10)])
        own = Listing.problem(self)
        products = [*own.products, Product("T", 500, value=1)]
        return attrs.evolve(own, products=products, configurations=[*own.configurations, short])

    class Failing(cutline.Planner):
        plan = raises

    job = load(Listing, problem=problem, forbidden_products=lambda *_: [0])
    assert cutline.run(attrs.evolve(job, planner=Failing())).made == {"S": 0, "T": 20}


def test_offline_mode_refuses_an_adapter_that_forbids(load):
    with pytest.raises(cutline.InputError, match="forbids products window by window"):
        load(Listing, {"run.mode": "offline"}, forbidden_products=lambda *_: [])


def test_a_price_of_zero_warns_once_that_it_forbids_nothing(load, caplog):
    job = load(Listing, **RESTING, reprice=lambda _, scene, prices: prices * (not scene.state))
    with caplog.at_level(logging.WARNING):
        cutline.run(job)
    (warning,) = caplog.messages
    assert "prices 'S' at 0 or less" in warning
    assert "`forbidden_products`" in warning


@pytest.mark.parametrize("bound", [np.nan, 1.0, "many"])
def test_a_bound_that_is_none_is_not_shown(bound, load, caplog):
    assert cutline.run(load(Searching, bound=lambda *_: bound)).summary["scrap_bound"] is None
    assert "`bound` of the adapter 'tape' returned" in caplog.text


def blank(length=1000, width=10, **keys):
    return {
        "blanks": lambda _: [
            cutline.Blank("a", 1000, 10),
            cutline.Blank("b", length, width, **keys),
        ]
    }


def changed(**keys):
    return {"problem": lambda self: attrs.evolve(Listing.problem(self), **keys)}


def lane(*zones):
    piece = Piece(0, 0, 5, 200, 5, [cutline.Zone(*zone) for zone in zones])
    return changed(configurations=[Configuration("S", 200, [piece])])


IMPOSSIBLE = {
    "stock 'b' is 6 mm wide, but `Problem.width` is 10 mm": blank(width=6),
    "its width must be 0 or more": blank(width=None),
    "its length must be 0 or more": blank(length=-1),
    "its cost must be 0 or more": blank(cost=np.nan),
    "its quantity must be a whole number": blank(quantity=1.5),
    "the zone from y = 0 to 5 lies off its piece": lane((0, 5)),
    "the zone from y = 0 to 2 lies off its piece": lane((5, 5), (0, 2)),
    "no defect at y = 8 would count": lane((3, 5)),
    "no defect at y = 7 would count": lane((8, 2), (5, 2)),
    "its seams must be whole cells that rise": changed(seams=(6, 3)),
    "defect_overhang must be a whole number": {"defect_overhang": -1},
    "reach_back must be a whole number": {"reach_back": -1},
}


@pytest.mark.parametrize("message", IMPOSSIBLE)
def test_an_impossible_number_is_refused_before_the_run(message, load):
    with pytest.raises(cutline.InputError, match=message):
        load(Listing, **IMPOSSIBLE[message])


def test_zones_may_reach_past_their_piece(load):
    assert cutline.run(load(Listing, **lane((7, 3), (3, 5)))).made == {"S": 5}


def test_a_wider_blank_warns_of_the_stock_that_is_not_counted(load, caplog):
    load(Listing, **blank(width=12))
    assert "stock 'b' is 12 mm wide" in caplog.text
