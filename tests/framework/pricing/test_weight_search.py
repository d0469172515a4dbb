import math

from cutline.pricing.weight_search import Forecast, WeightSearch, first_exhausted


def test_the_total_is_equation_4_26():
    assert Forecast(2, 30, 5).total(100) == 2 * 30 + 5 * 70
    assert Forecast(2, math.inf, 5).total(100) == 200


def test_the_critical_point_is_where_the_first_quantity_runs_out():
    assert first_exhausted([10, 0, 6, 1], [1, 5, 2, 0]) == (2, 3)
    assert first_exhausted([3], [0]) == (None, math.inf)


def climb(start, cost, cycles):
    search, path = WeightSearch.start(start), []
    for _ in range(cycles):
        path.append((search.weight, search.challenger))
        both = (Forecast(cost(weight), 1, cost(weight)) for weight in path[-1])
        search = search.judge(*both, horizon=2, step=0.1)
        assert search.slope_after == cost(search.weight)
    return path


def test_it_goes_on_while_it_wins_and_turns_when_it_loses():
    path = climb(0.0, lambda weight: abs(weight - 0.2), 6)
    assert path == [(0, 0), (0, 0.1), (0.1, 0.2), (0.2, 0.3), (0.2, 0.1), (0.2, 0.3)]


def test_it_turns_at_zero():
    path = climb(0.15, lambda weight: weight, 6)
    assert path == [(0.15, 0.15), (0.15, 0.25), (0.15, 0.05), (0.05, 0), (0, 0.1), (0, 0.1)]


def test_a_later_critical_point_can_outweigh_a_steeper_slope():
    search = WeightSearch(1.0, 2.0)
    assert search.judge(Forecast(1, 40, 3), Forecast(1.2, 90, 3), 100, 1).weight == 2
    assert search.judge(Forecast(1, 40, 3), Forecast(1.2, 90, 3), 40, 1).weight == 1
