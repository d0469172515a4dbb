"""Imports on first use: they keep `cutline --help` instant, and the layers in one direction."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

import lazy_loader

__all__ = ["lazy_exports"]


def lazy_exports(package: str, modules: Mapping[str, Sequence[str]]) -> Callable[[str], object]:
    """A `__getattr__` for a package, which imports each name when it is first asked for.

    `lazy_loader.attach_stub` does the same, and serves `dir` and type checkers too.

    Args:
        package: The package's `__name__`.
        modules: Each of its modules, with the names that it holds.

    Returns:
        The function to assign to the package's `__getattr__`.
    """
    return cast(Callable[[str], object], lazy_loader.attach(package, submod_attrs=modules)[0])


def import_upward(name: str) -> Any:
    """What `module:name` stands for in a higher layer; with no name, the module.

    This is the one seam against the direction of the layers. It serves public methods, such as
    `Result.write`, whose work belongs further up.
    """
    return pkgutil.resolve_name(name)


reach_up = import_upward
"""The former name of `import_upward`."""
