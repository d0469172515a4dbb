import threading
from pathlib import Path

import attrs
import pytest

import cutline
from cutline import Adapter, Configuration, Defect, Fits, Piece, SearchingAdapter, Stock

EXAMPLES = Path(__file__).parents[3] / "examples"


def sliding(base):
    """Its one piece is found at y = 0, and moved past any defect only when it is committed."""

    class Sliding(base):
        def problem(self):
            return cutline.Problem(6, [cutline.Product("P", 20)], cutline.Rules(), None)

        def blanks(self):
            return []

        def defect_file(self):
            return None

        def score(self, scene, prices):
            return Fits.from_plan([(0, Configuration("C", 10, [Piece(0, 0, 0, 10, 2)]))])

        def place(self, window, step):
            y = max((defect[1] + defect[3] for defect in window.defects.tolist()), default=0)
            return [attrs.evolve(piece, y=y) for piece in super().place(window, step)]

        def verify(self, stocks, cuts, summary):
            return []

    return Sliding


@pytest.mark.parametrize("base", [SearchingAdapter, Adapter], ids=["searching", "as released"])
def test_place_settles_where_pieces_lie(base):
    job = cutline.load_job(EXAMPLES / "buns/job.toml", planner="exact")
    adapter = sliding(base)(None, job.grid)
    job = attrs.evolve(job, adapter=adapter, problem=adapter.problem())
    result = cutline.run(job, [Stock("1", 10), Stock("2", 10, [Defect(4, 1, 1, 2)])])
    assert result.tables.pieces["y"] == [0, 3]
    assert result.scrap_bound is None


@pytest.mark.parametrize("name", ["blinds/job.toml", "buns/job.toml", "paper/given-pattern.toml"])
def test_a_search_that_overruns_leaves_the_cut_to_the_fall_back(name, monkeypatch):
    job = cutline.load_job(EXAMPLES / name, overrides={"run.deadline": 0.2})
    assert isinstance(job.adapter, SearchingAdapter)
    score = job.adapter.score

    def endless(scene, prices):
        while scene.due < float("inf"):
            threading.Event().wait(0.001)
        return score(scene, prices)

    monkeypatch.setattr(job.adapter, "score", endless)
    result = cutline.run(job, job.stocks()[: 1 if "blinds" in name else 4])
    planned = [decision for decision in result.decisions if decision.status]
    assert all("the adapter's search overran" in decision.fault for decision in planned)
    assert sum(result.made.values()) >= 4
