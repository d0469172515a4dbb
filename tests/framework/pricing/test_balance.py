import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cutline
from cutline import Configuration
from cutline.pricing.balance import Balance
from tests.support import glass_data, glass_job, piece, window

SHEETS = [Configuration(f"P{i}", 2 + i, ((piece(i, 2 + i),),)) for i in range(4)]
TARGETS = {"A": 150, "B": 40, "C": 100}


def four(values):
    return st.lists(values, min_size=4, max_size=4)


@given(four(st.none() | st.integers(0, 50)), four(st.integers(0, 30)))
def test_a_price_rises_by_the_imbalance_that_one_more_piece_removes(targets, made):
    scene = attrs.evolve(window(SHEETS, 9, wanted=targets), made=np.array(made))
    share = {p: t / sum(filter(None, targets)) for p, t in enumerate(targets) if t}
    total, mean_worth = sum(made[p] for p in share), sum(scene.worth[p] * share[p] for p in share)

    def imbalance(extra):
        counts = {p: made[p] + (p == extra) for p in share}
        return sum(abs(counts[p] / sum(counts.values()) - share[p]) for p in share)

    falls = [imbalance(None) - imbalance(p) if p in share and total else 0 for p in range(4)]
    quote = Balance(0.3).quote(scene, None)
    assert quote.prices == pytest.approx(scene.worth + 0.3 * mean_worth * total * np.array(falls))
    assert quote.readings == {"alpha": 0.3}


def cuts(job):
    return [(cut.x, cut.configuration) for cut in cutline.run(job).cuts]


def test_alpha_of_zero_is_plain_value():
    options = {"targets": TARGETS, "planner": "exact", "overrides": {"pricing.balance.alpha": 0}}
    assert cuts(glass_job(pricing="balance", **options)) == cuts(
        glass_job(pricing="value", **options)
    )


def test_alpha_means_the_same_in_any_currency():
    def priced(scale):
        data = glass_data(targets=TARGETS)
        for product, value in zip(data["products"], (3, 7, 6), strict=True):
            product["value"] = value * scale
        return cuts(cutline.load_job(data, planner="exact", pricing="balance"))

    assert priced(1) == priced(2.0**20)


def test_a_larger_alpha_keeps_production_closer_to_the_targets():
    def imbalance(alpha):
        settings = {"pricing.balance.alpha": alpha}
        job = glass_job(
            120_000, targets=TARGETS, planner="exact", pricing="balance", overrides=settings
        )
        made = cutline.run(job).made
        return sum(abs(made[n] / sum(made.values()) - t / 290) for n, t in TARGETS.items())

    assert imbalance(0.5) < imbalance(0) / 2
