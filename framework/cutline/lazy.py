"""Public names that are imported on first use, so that `cutline --help` stays instant."""

import importlib
from collections.abc import Callable, Mapping, Sequence

__all__ = ["lazy_exports"]


def lazy_exports(package: str, modules: Mapping[str, Sequence[str]]) -> Callable[[str], object]:
    """A `__getattr__` for `package`, given each of its modules and the names it holds.

    Import the same names under `if TYPE_CHECKING:`, and assign this in the `else:` branch.
    A module must not be called like a name it exports, or importing it would shadow that name.
    """
    homes = {name: module for module, names in modules.items() for name in names}

    def __getattr__(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)

    return __getattr__
