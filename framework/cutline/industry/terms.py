"""The keys that say how and when an order is to be made, alike in every industry."""

from fractions import Fraction
from typing import Any

import attrs
from attrs import field, frozen

from cutline.files import OfMaterial, key, positive
from cutline.model import Product
from cutline.model.times import Time

_TERM = {"term": True, **key(rounds="never", added=True)}
"""The metadata that marks a field as the framework's, and not one that a subclass redefined."""


def _time_or_positive(entry: object, attribute: "attrs.Attribute[Any]", due: object) -> None:
    if not isinstance(due, Time):
        positive(entry, attribute, due)


@frozen(kw_only=True)
class Terms(OfMaterial):
    """The terms of an order: its priority, its due point and its packing.

    Subclass it for the entries of an adapter's products, and pass each `Product` through
    `on_terms`.

    Attributes:
        priority: Where not all targets can be met, the orders of the lowest priority go short
            first.
        due: The length of stock used, or the number of stocks, by which its target is to be met;
            or a time, if the job has `run.speed`.
        active: False pauses the order.
        pack: The number of pieces that fill a rack.
    """

    table_of = "parts"
    priority: int = field(default=0, metadata=_TERM)
    due: Fraction | Time | None = field(default=None, validator=_time_or_positive, metadata=_TERM)
    active: bool = field(default=True, metadata=_TERM)
    pack: int | None = field(default=None, validator=positive, metadata=_TERM)

    def on_terms(self, product: Product) -> Product:
        """Return `product` with these terms.

        A field that a subclass redefines is not copied, since it may mean something else there.
        """
        terms = {
            "priority": self.priority,
            "due": float(self.due) if isinstance(self.due, int | float | Fraction) else None,
            "active": self.active and product.active,
            "pack": self.pack,
        }
        fields = attrs.fields_dict(type(self))
        ours = {name: term for name, term in terms.items() if fields[name].metadata.get("term")}
        if "due" in ours and isinstance(self.due, Time):
            product = attrs.evolve(product, due_time=str(self.due))
        return attrs.evolve(product, **ours)  # type: ignore[arg-type]
