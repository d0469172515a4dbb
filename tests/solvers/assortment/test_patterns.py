"""The fault model against simulation, and the instance generator."""

import numpy as np
import pytest

from cutline_solvers.assortment import GROUPS, generate
from cutline_solvers.assortment.patterns import best_patterns, phi


def share_spoilt(sheet, piece, samples):
    """Drop defects at random, and try every layout with the trim before some column and row."""
    x, y = np.random.default_rng(1).uniform(0, sheet, (samples, 2)).T
    (columns, spare_x), (rows, spare_y) = map(divmod, sheet, piece)
    saved = np.zeros(samples, bool)
    for gap_column in range(columns + 1):
        for gap_row in range(rows + 1):
            hit = np.zeros(samples, bool)
            for column in range(columns):
                for row in range(rows):
                    left = column * piece[0] + (spare_x if column >= gap_column else 0)
                    top = row * piece[1] + (spare_y if row >= gap_row else 0)
                    hit |= (left < x) & (x < left + piece[0]) & (top < y) & (y < top + piece[1])
            saved |= ~hit
    return 1 - saved.mean()


@pytest.mark.parametrize(
    ("sheet", "piece"),
    [
        ((6000, 3210), (1400, 900)),
        ((4500, 2800), (2110, 1560)),
        ((6000, 3000), (1500, 1000)),
        ((5990, 2990), (1500, 1000)),
        ((5200, 3000), (950, 1480)),
    ],
)
def test_kappa_is_the_share_that_no_shifted_layout_saves(sheet, piece):
    samples = 40_000
    kappa = best_patterns(np.array([sheet]), np.array([piece]), rotate=False).kappa.item()
    deviation = (kappa * (1 - kappa) / samples) ** 0.5
    assert share_spoilt(sheet, piece, samples) == pytest.approx(kappa, abs=4 * deviation + 1e-9)


def test_more_pieces_win_and_then_the_smaller_kappa():
    patterns = best_patterns(np.array([[30, 20], [29, 20]]), np.array([[20, 6], [10, 8]]), True)
    assert patterns.pieces.tolist() == [[5, 6], [4, 6]]
    assert patterns.rotated.tolist() == [[True, True], [True, True]]
    # Both ways yield six from 30 x 20: upright leaves 6 * 10 * 4 critical, turned 6 * 2 * 10.
    assert patterns.kappa[0, 1] == pytest.approx(120 / 600)


def test_phi_is_the_chance_of_exactly_one_defect():
    on_sheet = np.random.default_rng(2).uniform(0, 1000, (50_000, 30)) < 20
    simulated = (on_sheet.sum(axis=1) == 1).mean()
    assert phi(np.array([20]), 30, 1000).item() == pytest.approx(simulated, abs=0.01)


def test_the_generator_follows_the_paper():
    assert (len(GROUPS), GROUPS["G1"], GROUPS["G8"]) == (8, (5, 3), (8, 7))
    job = generate(200, 20, seed=3)
    assert job == generate(200, 20, seed=3) != generate(200, 20, seed=4)
    for name, low, high in (("length", 560, 2110), ("width", 370, 1560), ("demand", 1000, 50000)):
        values = [getattr(size, name) for size in job.small]
        margin = (high - low) / 20
        assert low <= min(values) < low + margin
        assert high - margin < max(values) <= high
    assert (job.large_range.length, job.large_range.width) == ((4500, 6100), (2800, 3210))
    assert job.defect_rate == 0.0125
