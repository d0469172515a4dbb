"""Studies: many methods on the same stocks, compared pair by pair."""

from typing import TYPE_CHECKING

from cutline.lazy import lazy_exports

if TYPE_CHECKING:
    from cutline.study.comparison import Comparison
    from cutline.study.estimates import Estimate
    from cutline.study.runner import compare
else:
    __getattr__ = lazy_exports(
        __name__, {"comparison": ["Comparison"], "estimates": ["Estimate"], "runner": ["compare"]}
    )

__all__ = ["Comparison", "Estimate", "compare"]
