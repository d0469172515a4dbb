"""The verifier, the cut list and the graph."""

import networkx as nx
import pytest
from hypothesis import given

from cutline_solvers.plate import Cut, Defect, Piece, Plate, Product, solve, solver, verify
from cutline_solvers.plate.encoding import Encoding
from cutline_solvers.plate.problem import Pattern, Placement
from cutline_solvers.plate.tidy import close_gaps
from tests.solvers.plate.oracle import plates

PLATE = Plate(40, 40, [Product("a", 10, 5)], [Defect(30, 30, 2, 2), Defect(5, 35)], kerf=2, trim=1)


def at(x, y):
    return Piece(x, y, 10, 5, "a")


@pytest.mark.parametrize(
    ("pieces", "fault"),
    [
        ([at(30, 1)], "off the plate or into its trim"),
        ([at(1, 0)], "off the plate or into its trim"),
        ([at(1, 1), at(10, 5)], "overlap"),
        ([at(1, 1), at(1, 1)], "overlap"),
        ([at(1, 1), at(12, 1)], "less than a kerf apart"),
        ([at(1, 1), at(21, 26)], "covers the defect at x = 30, y = 30"),
        ([at(5, 31)], "covers the defect at x = 5, y = 35"),
        ([Piece(1, 1, 9, 5, "a")], "wrong size"),
        ([Piece(1, 1, 5, 10, "a", rotated=True)], "may not be rotated"),
        ([Piece(1, 1, 10, 5, "b")], "no product 'b'"),
    ],
)
def test_verify_names_each_fault(pieces, fault):
    (found,) = verify(PLATE, pieces)
    assert fault in found


def test_verify_accepts_pieces_that_touch_a_defect_or_keep_exactly_a_kerf():
    assert verify(PLATE, [at(1, 1), at(13, 1), at(20, 30), at(6, 23)]) == []


def test_verify_rejects_a_pinwheel():
    plate = Plate(3, 3, [Product("a", 2, 1)], rotate=True)
    lying = [Piece(0, 0, 2, 1, "a"), Piece(1, 2, 2, 1, "a")]
    standing = [Piece(2, 0, 1, 2, "a", True), Piece(0, 1, 1, 2, "a", True)]
    assert "no guillotine cut" in verify(plate, lying + standing)[0]
    assert verify(plate, lying + standing[:1]) == []


def test_verify_replays_the_cuts():
    result = solve(PLATE)
    cuts = list(result.cuts)
    assert "do not free" in verify(PLATE, result.pieces, cuts[:-1])[0]
    assert "have not left" in verify(PLATE, result.pieces, cuts[::-1])[0]
    assert "misses" in verify(PLATE, [], [cuts[0]._replace(position=40)])[0]


def test_solve_never_returns_an_invalid_pattern(monkeypatch):
    monkeypatch.setattr(solver, "_search", lambda *_: Pattern([Placement(0, 25, 27)], 1))
    monkeypatch.setattr(solver, "close_gaps", lambda _, placements: placements)
    with pytest.raises(RuntimeError, match="covers the defect"):
        solve(PLATE)


def test_saw_order_is_trim_then_strips_then_each_strip():
    result = solve(Plate(23, 11, [Product("a", 10, 4)], kerf=1, trim=1))
    assert result.cuts == (
        Cut(0, "x", 0, 0, 0, 23, 11),
        Cut(0, "x", 22, 1, 0, 22, 11),
        Cut(0, "y", 0, 1, 0, 21, 11),
        Cut(0, "y", 10, 1, 1, 21, 10),
        Cut(1, "x", 11, 1, 1, 21, 9),
        Cut(2, "y", 5, 1, 1, 10, 9),
        Cut(2, "y", 5, 12, 1, 10, 9),
    )
    assert [piece[:2] for piece in result.pieces] == [(1, 1), (1, 6), (12, 1), (12, 6)]


def test_gaps_close_unless_a_defect_is_in_the_way():
    problem = Encoding(Plate(50, 5, [Product("a", 10, 5)], [Defect(21, 2)])).problem
    loose = [Placement(0, x, 0) for x in (1, 11, 24, 37)]
    assert sorted(p.x for p in close_gaps(problem, loose)) == [0, 10, 24, 34]


@given(plates())
def test_the_graph_is_a_complete_path(plate):
    result = solve(plate)
    graph = result.graph()
    nodes = graph.nodes
    assert nx.is_arborescence(graph)
    assert all(nodes[a]["type"] != nodes[b]["type"] for a, b in graph.edges)
    degrees = {"panel": {1}, "cut": {1, 2}, "piece": {0}, "waste": {0}}
    assert all(graph.out_degree(n) in degrees[nodes[n]["kind"]] for n in graph)
    leaves = [data for data in nodes.values() if data["kind"] in ("piece", "waste")]
    assert sum(data["kind"] == "piece" for data in leaves) == len(result.pieces)
    if not plate.kerf:
        assert sum(data["length"] * data["width"] for data in leaves) == plate.length * plate.width
