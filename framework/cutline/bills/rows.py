"""The rows of a bill as the search sees them: equal rows are one, with their quantities added.

Equal rows only multiply the patterns that mean the same. Once a plan is made, its pieces are dealt
out to the rows again.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import attrs
import numpy as np

from cutline.engine.catalogue import Catalogue
from cutline.engine.scene import Orders, Scene
from cutline.model import UNLIMITED, Configuration, Cut, Problem


class Rows:
    """A scene with one product for each of `classes`, and no other products.

    Args:
        scene: The scene of the whole job.
        classes: Lists of products that `equal_rows` found to be interchangeable.

    Attributes:
        scene: In it, product i stands for `classes[i]`.
    """

    def __init__(self, scene: Scene, classes: Sequence[Sequence[int]]) -> None:
        self.classes = classes
        self._left = scene.wanted.tolist()
        self._turn = [0] * len(classes)
        self._own = _own_configurations(scene.problem)
        firsts = [rows[0] for rows in classes]
        wanted = np.array([scene.wanted[list(rows)].sum() for rows in classes])
        never = np.full(len(classes), np.inf)
        problem = _only(scene.problem, firsts)
        self.scene = attrs.evolve(
            scene,
            problem=problem,
            catalogue=Catalogue.of(problem),
            made=0 * wanted,
            wanted=wanted,
            worth=scene.worth[firsts],
            pace=scene.pace[firsts],
            orders=Orders(wanted, wanted > 0, never, never),
        )

    def deal(self, cut: Cut, stock: str) -> Cut:
        """Turn a cut of the merged scene into one of the job, on `stock`.

        Each piece goes to the first row that still lacks one.
        """
        pieces = []
        name = cut.configuration
        for piece in cut.pieces:
            rows = self.classes[piece.product]
            while self._left[rows[self._turn[piece.product]]] <= 0:
                self._turn[piece.product] += 1
            row = rows[self._turn[piece.product]]
            self._left[row] -= 1
            pieces.append(piece if row == piece.product else attrs.evolve(piece, product=row))
            if row != rows[0]:
                names = [each.name for each in self._own[rows[0]]]
                name = self._own[row][names.index(str(cut.configuration))].name
        return Cut(stock, cut.x, cut.length, name, tuple(pieces), cut.settings)


def equal_rows(scene: Scene, products: Sequence[int], *, by_rank: bool) -> list[list[int]]:
    """Sort `products` into classes whose pieces are cut alike, in the order of their first rows.

    With `by_rank`, the rows of a class also have one priority and one worth, so it does not
    matter which of them goes short.
    """
    problem = scene.problem
    own = _own_configurations(problem)
    classes: dict[Hashable, list[int]] = defaultdict(list)
    for index in products:
        product = problem.products[index]
        key: Hashable = index
        if _can_merge(own[index]) and 0 < scene.wanted[index] < UNLIMITED // 2:
            rank = (product.priority, scene.worth[index]) if by_rank else None
            key = product.area, product.quality, rank, tuple(map(_shape, own[index]))
        classes[key].append(index)
    return list(classes.values())


def _products(configuration: Configuration) -> set[int]:
    return {piece.product for slot in configuration.slots for piece in slot}


def _own_configurations(problem: Problem) -> dict[int, list[Configuration]]:
    """By product, the configurations that hold it."""
    own = defaultdict(list)
    for configuration in problem.configurations or ():
        for product in _products(configuration):
            own[product].append(configuration)
    return own


def _can_merge(configurations: Sequence[Configuration]) -> bool:
    """Whether each cut of a product is one piece, in a configuration that its name identifies."""
    single = all([len(slot) for slot in each.slots] == [1] for each in configurations)
    return single and len({each.name for each in configurations}) == len(configurations)


def _shape(configuration: Configuration) -> Hashable:
    """All of a configuration of one piece, but for its name and its product."""
    piece = attrs.evolve(configuration.slots[0][0], product=0)
    return configuration.length, piece, configuration.settings


def _only(problem: Problem, products: Sequence[int]) -> Problem:
    """`problem` with just these products, which are numbered anew."""
    numbers = {product: number for number, product in enumerate(products)}

    def kept() -> Iterator[Configuration]:
        for configuration in problem.configurations or ():
            slots = [
                [attrs.evolve(p, product=numbers[p.product]) for p in slot if p.product in numbers]
                for slot in configuration.slots
            ]
            if any(slots):
                yield attrs.evolve(configuration, slots=[slot for slot in slots if slot])

    chosen = [problem.products[product] for product in products]
    return attrs.evolve(problem, products=chosen, configurations=kept())
