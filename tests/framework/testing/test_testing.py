"""The conformance checks pass sound adapters, and tell the authors of broken ones what to mend."""

import itertools
import subprocess
import sys
from pathlib import Path

import attrs
import numpy as np
import pytest

import cutline
from cutline import Configuration, Fits, Piece, Zone
from cutline.testing import check_adapter, parametrize_with_checks
from cutline_adapters.float_glass.adapter import FloatGlass
from tests.support import glass_data

EXAMPLES = Path(__file__).parents[3] / "examples"


@parametrize_with_checks(
    [
        glass_data(targets={"A": 10}),
        EXAMPLES / "paper" / "job.toml",
        EXAMPLES / "paper" / "given-pattern.toml",
        EXAMPLES / "lumber" / "job.toml",
    ]
)
def test_built_in_adapters_conform(job, check):
    check(job)


TAPE = {
    "adapter": "tape",
    "grades": ["speck"],
    "stock": {"width": 4, "length": 300},
    "generate": {"density": 5000},
}
STRIP = Piece(0, 0, 0, 10, 4, (Zone(0, 4),))


class Tape(cutline.PlainAdapter):
    """Cut into strips of one size."""

    schema = cutline.PlainJob
    slots = ((STRIP,),)
    products = (cutline.Product("Strip", 40),)

    def problem(self):
        configurations = self.slots and (Configuration("Strip", 10, self.slots),)
        return cutline.Problem(4, self.products, cutline.Rules(30), configurations, ("speck",))


class Rested(Tape):
    """Scores its own windows, and keeps state: after every third strip it skips a cell."""

    slots = None

    def initial_state(self):
        return {"strips": 0}

    def after(self, state, cut):
        return {"strips": state["strips"] + 1 if cut.pieces else 0}

    def rest(self, scene):
        return scene.state["strips"] == 3

    def defects_seen(self, scene):
        return scene.defects[:, 0]

    def score(self, scene, prices):
        spots = self.defects_seen(scene)
        free = (x for x in range(self.rest(scene), 30) if not any(0 <= s - x < 10 for s in spots))
        starts = {STRIP: [(x, x + 1) for x in free]}
        return Fits.from_starts([Configuration("Strip", 10, ((STRIP,),))], starts)

    def verify(self, stocks, cuts, summary):
        for cut in cuts:
            if cut.pieces and any(0 <= x - cut.x < 10 for x in stocks[0].defects[:, 0]):
                yield "a strip holds a defect"


@parametrize_with_checks(TAPE, adapter=Rested)
def test_an_adapter_that_scores_and_keeps_state_conforms(job, check):
    check(job)


def test_a_plain_adapter_conforms_before_it_is_installed():
    check_adapter(TAPE, adapter=Tape)
    with pytest.raises(cutline.InputError, match="unknown adapter"):
        cutline.load_job(TAPE | {"adapter": "adapter-under-test"})


def strip(**changes):
    return {"slots": ((attrs.evolve(STRIP, **changes),),)}


def speck(**changes):
    return {"defects": lambda self, row, blank: [cutline.Defect(5, 0)._replace(**changes)]}


def mutating(self, state, cut):
    state["strips"] += 1
    return state


def counting_on_self(self, state, cut):
    self.cuts = getattr(self, "cuts", 0) + 1
    return state


def resting_by_tuple(self, scene):
    return 5 * isinstance(scene.state, tuple)


def unseeded(self, recipe, blank, random):
    return [{"x": next(TICKS) % 300, "y": 0}]


TICKS = itertools.count()
BROKEN = {
    "give Broken a docstring": (Tape, {"__doc__": None}),
    "must define `score`": (Tape, {"slots": None}),
    "must define `verify`": (Rested, {"verify": cutline.Adapter.verify}),
    "convert lengths with `self.grid.up`": (Tape, strip(length=10.0)),
    "the area of its rounded piece": (Tape, strip(length=9)),
    "an index into `Problem.products`": (Tape, strip(product=1)),
    "reaches out of the configuration": (Tape, strip(x=1)),
    "has no zone": (Tape, strip(zones=())),
    "2 limits for 1 grades": (Tape, strip(zones=(Zone(0, 4, (1, 1)),))),
    "a tuple of alternative pieces": (Tape, {"slots": (((STRIP,),),)}),
    "alternatives belong in one slot": (Tape, {"slots": ((STRIP,), (STRIP,))}),
    "'Strip' is used twice": (Tape, {"products": Tape.products * 2}),
    "an index into `Problem.grades`": (Tape, speck(grade=1)),
    "at least one cell": (Tape, speck(length=0)),
    "accepts a row with x = -1": (Tape, speck()),
    "other defects for the same seed": (Tape, {"generate": unseeded}),
    "the same defects for every seed": (Tape, {"generate": lambda *_: [{"x": 1, "y": 1}]}),
    "that `starter` writes is refused": (Tape, {"starter": lambda *_: {"job.toml": "format = 1"}}),
    "what `Fits.from_starts` gives": (Rested, {"score": lambda *_: []}),
    "one finite price per product": (Tape, {"reprice": lambda _, scene, p: p * np.nan}),
    "`after` changes the state": (Rested, {"after": mutating}),
    "`after` returns must be plain JSON": (Tape, {"after": lambda *_: {1, 2}}),
    "`place` .* reaches out": (Tape, {"place": lambda *_: [attrs.evolve(STRIP, y=1)]}),
    "nothing is made": (Rested, {"rest": lambda *_: 30}),
    "two runs of one job differ": (Rested, {"rest": lambda *_: next(TICKS) ** 2 // 50 % 7}),
    "not on `self`": (
        Rested,
        {"after": counting_on_self, "rest": lambda self, _: 3 * (getattr(self, "cuts", 0) < 2)},
    ),
    "JSON turns tuples into lists": (Rested, {"after": lambda *_: (1,), "rest": resting_by_tuple}),
    "its zones must cover it": (Tape, strip(zones=(Zone(0, 1),))),
    "`score` must leave out the starts": (
        Rested,
        {"defects_seen": lambda *_: [], "verify": lambda *_: ()},
    ),
    "`verify` must check each piece": (Rested, {"verify": lambda *_: ()}),
    "`summary` returns must be plain JSON": (Tape, {"summary": lambda *_: {"n": np.int64(1)}}),
    "`summary` replaces": (Tape, {"summary": lambda *_: {"scrap_bound": 0}}),
    "no plan is worth more than 1": (Tape, {"bound": lambda *_: 1.0}),
    "the summary has been through JSON": (
        Tape,
        {
            "summary": lambda *_: {"size": (10, 4)},
            "verify": lambda _, stocks, cuts, summary: ["size"] * (summary["size"] != (10, 4)),
        },
    ),
    "use `html.escape`": (Tape, {"drawing": lambda _, result: f"<p>{result.stocks[0].name}</p>"}),
}


@pytest.mark.parametrize("advice", BROKEN)
def test_a_broken_adapter_is_told_what_to_mend(advice):
    base, faults = BROKEN[advice]
    with pytest.raises(AssertionError, match=advice):
        check_adapter(TAPE, adapter=type("Broken", (base,), {"__doc__": "Broken."} | faults))


def test_a_product_name_from_the_job_must_be_escaped_too():
    class Careless(FloatGlass):
        """Draws the name of a product as it is."""

        def drawing(self, result):
            return self.spec.products[0].name

    with pytest.raises(AssertionError, match=r"html\.escape"):
        check_adapter(glass_data(10_000), adapter=Careless)


def test_no_job_is_an_error_and_not_a_skipped_test():
    with pytest.raises(ValueError, match="at least one job"):
        parametrize_with_checks([])


def test_pytest_is_needed_only_by_the_decorator():
    code = "import sys, cutline.testing; sys.exit('pytest' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
