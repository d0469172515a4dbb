"""The methods on offer, and the settings of the evolutionary ones."""

from typing import Literal, get_args

import attrs
from attrs import field, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import positive

EVOLUTIONARY = ("eaet", "eae", "eaebb")
METHODS = ("beam", "fffws", "bb-1", "bb-2", *EVOLUTIONARY)
Crossover = Literal["ox3", "gox"]
Mutation = Literal["rx", "bx", "gm"]
MUTATIONS: tuple[Mutation, ...] = get_args(Mutation)
_WRITE_BACK = 0.1
"""This is the paper's chance that a child's genes are put into the order of its plan."""
_BRANCHING = 0.1
"""This is the paper's chance that `eaebb` improves a stripe by branch and bound."""


def method_named(name: str) -> str:
    """The method that `name` means, in any case and with or without its hyphen."""
    for method in METHODS:
        if name.casefold().replace("-", "") == method.replace("-", ""):
            return method
    raise InputError(f"unknown method {show(name)}; {suggest(name, METHODS)}")


@frozen
class Evolution:
    """These settings steer `eaet`, `eae` and `eaebb`. None stands for the paper's best value.

    Attributes:
        population: The number of chromosomes.
        patience: A run ends after this many children without a better plan.
        crossover: The name of the crossover operator.
        mutations: The names of the mutation operators. A child gets two mutations on average.
        write_back: The chance that a child's genes are put into the order of its plan. Not for
            `eaet`.
        branching: The chance that a stripe is improved by branch and bound. Only for `eaebb`.
    """

    population: int = field(default=1000, validator=positive)
    patience: int = field(default=50_000, validator=positive)
    crossover: Crossover | None = None
    mutations: tuple[Mutation, ...] | None = None
    write_back: float | None = None
    branching: float | None = None

    def __attrs_post_init__(self) -> None:
        for name, chance in (("write_back", self.write_back), ("branching", self.branching)):
            if chance is not None and not 0 <= chance <= 1:
                raise InputError(f"{name} must be from 0 to 1, not {chance}")
        chosen = [(mutation, get_args(Mutation)) for mutation in self.mutations or ()]
        for operator, known in (*chosen, (self.crossover or "ox3", get_args(Crossover))):
            if operator not in known:
                raise InputError(f"unknown operator {show(operator)}; {suggest(operator, known)}")


def with_defaults(given: Evolution, method: str) -> Evolution:
    """Fill in the blanks of `given` from the paper's Table 1."""
    by_type = method == "eaet"
    usual: tuple[Mutation, ...] = ("rx",) if by_type else MUTATIONS
    write_back = _WRITE_BACK if given.write_back is None else given.write_back
    branching = _BRANCHING if given.branching is None else given.branching
    return attrs.evolve(
        given,
        crossover=given.crossover or ("ox3" if by_type else "gox"),
        mutations=usual if given.mutations is None else given.mutations,
        write_back=0.0 if by_type else write_back,
        branching=branching if method == "eaebb" else 0.0,
    )
