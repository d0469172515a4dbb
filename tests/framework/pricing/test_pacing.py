import attrs
import numpy as np
import pytest
from cutline.pricing.history import unevenness
from cutline.pricing.pacing import Demand, pace

import cutline
from tests.support import glass_data


@attrs.frozen
class Watching(cutline.Pricing):
    seen: list = attrs.field(factory=list)

    def quote(self, scene, memory):
        self.seen.append(unevenness(scene))
        return cutline.Quote(scene.worth)


@pytest.mark.parametrize(
    ("patterns", "least", "most"), [([], 0.0, 0.05), (["clusters", "drift"], 0.25, 2.0)]
)
def test_only_more_than_chance_counts_as_uneven(patterns, least, most):
    data, watching = glass_data(400_000), Watching()
    data["generate"]["patterns"] = patterns
    cutline.run(attrs.evolve(cutline.load_job(data, planner="exact"), pricing=watching))
    assert least <= np.median(watching.seen) <= most


def test_on_uneven_stock_an_order_aims_to_end_sooner():
    order = Demand(*(np.array([each]) for each in (20, 40_000.0, 3000.0, 300_000.0, 0)))
    even, uneven = (pace(order, 9000, each).finish[0] for each in (0.0, 0.5))
    assert 270_000 < even < 300_000
    assert uneven < even - 30_000
