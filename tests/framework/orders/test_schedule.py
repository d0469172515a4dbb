"""The fluid model of the stackers, and the search for its best queue."""

import itertools
import math

import numpy as np
import pytest

from cutline.orders.annealing import improved
from cutline.orders.schedule import Risk, Schedule, Workload, completions, cost, play


class EvenRates:
    """The open products share a line that wastes nothing."""

    def of(self, products, hurried):
        return dict.fromkeys(products, 1 / len(products))


@pytest.mark.parametrize("seed", range(5))
def test_annealing_finds_the_best_of_all_queues(seed):
    random = np.random.default_rng(seed)
    left = dict(enumerate(random.uniform(1, 9, 5).tolist()))
    deadlines = dict(enumerate(random.uniform(0.3, 1.1, 5) * sum(left.values())))
    risks = {order: Risk(float(random.choice([1, 100])), 1.0, 1.2) for order in left}
    workload = Workload(left, {}, 1, 0.0, deadlines, risks, math.inf, 0.03, 1.0, False)

    def cost_of(schedule):
        return cost(workload, play(workload, schedule, EvenRates()))

    found = improved(workload, Schedule(tuple(left)), EvenRates(), 400, random)
    best = min(cost_of(Schedule(queue)) for queue in itertools.permutations(left))
    assert cost_of(found) == pytest.approx(best)
    one_after_another = np.cumsum([left[order] for order in found.queue])
    done = completions(workload, play(workload, found, EvenRates()))
    assert [done[order] for order in found.queue] == pytest.approx(one_after_another)
