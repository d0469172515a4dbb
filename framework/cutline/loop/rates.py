"""Estimates how fast each product is being made, by an exponential moving average over length."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cutline.model import Cut, Floats, Problem

_WINDOWS = 32
"""Over so many windows, the weight of a cut falls to 1/e."""
_FIRST_YIELD = 0.8
"""The yield that is assumed at the start. It is shared equally among the products."""


class ProductionRates:
    """`rates` holds, for each product, the amount made lately per cell of stock."""

    def __init__(self, problem: Problem, window_length: int) -> None:
        self._products = problem.products
        self._window_length = window_length
        areas = np.array([product.area for product in problem.products])
        self.rates: Floats = _FIRST_YIELD * problem.width / areas / len(areas)
        self._length = float(window_length)

    def add(self, cut: Cut) -> None:
        kept = self._length * math.exp(-cut.length / (_WINDOWS * self._window_length))
        self._length = kept + cut.length
        self.rates *= kept / self._length
        for piece in cut.pieces:
            amount = self._products[piece.product].amount(piece.length)
            self.rates[piece.product] += amount / self._length

    def save(self) -> list[Any]:
        return [self.rates.tolist(), self._length]

    def restore(self, saved: Sequence[Any]) -> None:
        self.rates = np.array(saved[0])
        self._length = saved[1]
