"""The ratio estimator for cluster samples, with Student's confidence interval.

Runs on the same stock are not independent, so each stock is one cluster. With the sums y and x of
each of n clusters, the estimate is r = sum(y) / sum(x), and its standard error is

    sqrt(n / (n - 1) * sum((y - r x)^2)) / sum(x).
"""

import functools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable

import numpy as np
from attrs import frozen


@frozen
class Estimate:
    """A mean or ratio with its confidence interval.

    Attributes:
        value: The best estimate.
        margin: Half of its 95% interval. None where one stock is all there is.
        samples: The number of independent stocks behind it.
    """

    value: float
    margin: float | None
    samples: int

    def __format__(self, spec: str) -> str:
        """As in `f"{estimate:+.1%}"`, which gives `-25.0% ± 1.2%`."""
        margin = "" if self.margin is None else f" ± {self.margin:{spec.lstrip('+')}}"
        return f"{self.value:{spec}}{margin}"


def ratio(terms: Iterable[tuple[Hashable, float, float]], risk: float = 0.05) -> Estimate | None:
    """Estimate the sum of the tops over the sum of the bottoms, from `(sample, top, bottom)`.

    Terms of one sample are added up first, so that a stock that is cut many times counts once. The
    margin is the ratio estimator's; with bottoms of 1 it is Student's interval for a mean. The
    interval misses the true value with the probability `risk`.
    """
    sums: defaultdict[Hashable, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for sample, top, bottom in terms:
        sums[sample][0] += top
        sums[sample][1] += bottom
    count = len(sums)
    total = sum(bottom for _, bottom in sums.values())
    if not total:
        return None
    value = sum(top for top, _ in sums.values()) / total
    if count == 1:
        return Estimate(value, None, 1)
    squares = sum((top - value * bottom) ** 2 for top, bottom in sums.values())
    error = math.sqrt(squares * count / (count - 1)) / total
    return Estimate(value, student(count - 1, risk) * error, count)


@functools.cache
def student(freedom: int, risk: float = 0.05) -> float:
    """The size that Student's t exceeds with the probability `risk`: by default its 97.5% point.

    With t = sqrt(freedom) tan(angle), the angle's density is proportional to cos^(freedom - 1).
    """
    angles = np.linspace(0, min(math.pi / 2, 10 / math.sqrt(freedom)), 20_001)
    mass = np.cumsum(np.cos((angles[:-1] + angles[1:]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp((1 - risk) * mass[-1], mass, angles[1:]))
