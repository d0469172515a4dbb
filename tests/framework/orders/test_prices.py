import attrs
import numpy as np

import cutline
from cutline import Line
from tests.support import glass_data, glass_job

TARGETS = {"A": 70, "B": 240, "C": 100}


def test_it_is_the_default_with_targets_and_beats_plain_caps():
    shadow = cutline.run(glass_job(400_000, 0.8, TARGETS, planner="exact")).summary
    caps = cutline.run(glass_job(400_000, 0.8, TARGETS, planner="exact", pricing="value")).summary
    assert shadow["pricing"] == "shadow"
    assert shadow["scrap_bound"] <= shadow["scrap_area"] < 0.95 * caps["scrap_area"]
    assert shadow["scrap_area"] < 1.12 * shadow["scrap_bound"]


def test_without_targets_it_is_value_pricing():
    runs = [cutline.run(glass_job(planner="exact", pricing=name)) for name in ("shadow", "value")]
    assert runs[0].cuts == runs[1].cuts


def test_on_stock_of_unknown_length_it_fills_the_targets_sooner():
    data = glass_data(900_000, 0.8, TARGETS)
    stocks = cutline.load_job(data).stocks()
    del data["stock"]["length"], data["generate"]

    def filled_at(pricing):
        result = cutline.run(cutline.load_job(data, planner="exact", pricing=pricing), stocks)
        assert result.made == TARGETS
        return max(cut.x for cut in result.cuts if cut.pieces)

    assert filled_at("shadow") < 0.97 * filled_at("value")


def test_prices_follow_a_changed_target():
    job = glass_job(400_000, 0.8, TARGETS, planner="exact")
    [stock] = job.stocks()
    with Line(job) as line:
        line.open("1", stock.length)
        line.scan(stock.length, stock.defects)
        before = [line.decide().readings["A"] for _ in range(60)]
        line.change(0, attrs.evolve(job.problem.products[0], target=2000))
        after = [line.decide().readings["A"] for _ in range(30)]
    assert np.mean(before[-10:]) < 0.9 < np.mean(after[-10:])


def test_a_product_that_gets_a_target_is_priced_and_cut_at_once():
    job = glass_job(targets={"A": 0, "B": 400, "C": 0}, planner="exact")
    with Line(job, [None]) as line:
        line.open("1", None)
        line.scan(30_000, cutline.defect_array())
        line.decide()
        line.change(0, attrs.evolve(job.problem.products[0], target=400))
        decision = line.decide()
        assert decision.readings["A"] > 0
        assert 0 in [piece.product for cut in decision.cuts for piece in cut.pieces]
