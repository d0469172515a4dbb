"""Carry a line's saved state over to another job, whose products are matched by name."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from cutline.errors import InputError
from cutline.jobs.job import Job
from cutline.model import Product

TERMS = ("value", "target", "active", "priority", "due", "pack", "due_time")
"""A product's terms are the fields that may change while its line runs.

They are saved in this order, so add new ones at the end.
"""


def terms_of(product: Product) -> list[Any]:
    return [getattr(product, name) for name in TERMS]


def with_terms(product: Product, terms: Sequence[Any]) -> Product:
    """Return `product` with the list that `terms_of` gave.

    Older journals hold only the first few.
    """
    return attrs.evolve(product, **dict(zip(TERMS, terms, strict=False)))


def differing_terms(product: Product, original: Product) -> dict[str, Any]:
    """Return, by name, the terms of `product` that differ from those of `original`."""
    pairs = zip(TERMS, terms_of(product), terms_of(original), strict=True)
    return {name: term for name, term, before in pairs if term != before}


def former_indices(before: Job, after: Job) -> list[int | None]:
    """For each product of `after`, its index in `before`, or None."""
    places = {product.name: index for index, product in enumerate(before.problem.products)}
    return [places.get(product.name) for product in after.problem.products]


def carry_over(
    saved: Mapping[str, Any], before: Job, after: Job, fresh: Mapping[str, Any]
) -> dict[str, Any]:
    """Convert the saved state of the job `before`, so that a line of `after` can restore it.

    A term that a message changed keeps its value, unless the two jobs differ in that term.

    Args:
        saved: What `Line.save` returned.
        before: The job of that line.
        after: The job that goes on.
        fresh: What a new line of that job saves.

    Raises:
        InputError: If the adapter's own state cannot be carried over.
    """
    old = before.problem.products
    new = after.problem.products
    sources = former_indices(before, after)

    def terms(product: Product, own: list[Any], source: int | None) -> list[Any]:
        if source is None:
            return own
        running = with_terms(old[source], saved["products"][source])
        edited = differing_terms(product, old[source])
        if edited.keys() & {"due", "due_time"}:  # the two are one term
            edited |= {"due": product.due, "due_time": product.due_time}
        changes = differing_terms(running, old[source]) | edited
        return terms_of(attrs.evolve(product, **changes))

    memory = saved["memory"]
    if (before.settings.pricing, before.pricing) != (after.settings.pricing, after.pricing):
        memory = None
    elif memory is not None and sources != list(range(len(old))):
        memory = after.pricing.carried(memory)
    pace = [reordered(saved["pace"][0], fresh["pace"][0], sources), saved["pace"][1]]
    start = before.adapter.initial_state()
    return {
        **saved,
        "products": list(map(terms, new, fresh["products"], sources)),
        "made": reordered(saved["made"], fresh["made"], sources),
        "pace": pace if any(saved["made"]) else fresh["pace"],
        "state": _adapter_state(saved["state"], start, fresh["state"], sources, len(old)),
        "memory": memory,
        "revision": saved.get("revision", 0) + 1,
    }


def reordered(
    values: Sequence[Any], fresh: Sequence[Any], sources: Sequence[int | None]
) -> list[Any]:
    """Reorder `values` for a new list of products.

    `sources` has each product's former index, and a new product takes its value from `fresh`.
    """
    return [new if at is None else values[at] for new, at in zip(fresh, sources, strict=True)]


def _adapter_state(
    now: Any, start: Any, fresh: Any, sources: Sequence[int | None], count: int
) -> Any:
    """Carry an adapter's state over to a new list of products.

    `start` and `fresh` are its initial states under the old job, which has `count` products, and
    the new one. A list that has one item for each product in both is reordered. All else is kept.
    """
    if all(isinstance(each, dict) for each in (now, start, fresh)):
        kept = {key: value for key, value in now.items() if key not in start}
        shared = [key for key in fresh if key in start and key in now]
        return (
            {key: value for key, value in fresh.items() if key not in start}
            | kept
            | {
                key: _adapter_state(now[key], start[key], fresh[key], sources, count)
                for key in shared
            }
        )
    if all(isinstance(each, list | tuple) for each in (now, start, fresh)):
        if len(now) == len(start) == count and len(fresh) == len(sources):
            return reordered(now, fresh, sources)
        if len(start) != len(fresh):
            raise InputError("what the adapter keeps between cuts would not fit the changed job")
    return now
