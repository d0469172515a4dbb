"""Released programs may import from `cutline.horizon` and the like. Those names still work."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_HOMES = {
    "adapter": ["industry.adapter"],
    "bills.online": ["pricing.shadow"],
    "bound": ["engine.bound"],
    "catalogue": ["engine.catalogue"],
    "deadline": ["loop.deadline"],
    "decider": ["loop.decider"],
    "hindsight": ["engine.hindsight"],
    "horizon": ["loop.horizon"],
    "isolation": ["loop.isolation"],
    "job": ["jobs.job", "jobs.assembly", "jobs.loading"],
    "legality": ["engine.legality"],
    "limits": ["jobs.limits"],
    "live.copies": ["live.journal.backups"],
    "plain": ["industry.plain"],
    "recheck": ["runs.recheck"],
    "recursion": ["engine.recursion"],
    "result": ["runs.result"],
    "runner": ["runs.runner"],
    "schema": ["model.schema"],
    "scoring": ["engine.scoring"],
    "starter": ["jobs.starter"],
    "stocks": ["jobs.stocks"],
    "synthetic": ["industry.synthetic"],
    "track": ["loop.track"],
    "verify": ["checks.verify"],
    "window": ["engine.window"],
}
"""For each former module, those that now hold its names."""


class _Finder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        known = package == "cutline" and module in _HOMES
        return ModuleSpec(name, self) if known else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _HOMES[module.__name__.partition(".")[2]]:
            names = vars(importlib.import_module(f"cutline.{home}"))
            vars(module).update({n: thing for n, thing in names.items() if not n.startswith("__")})


def install() -> None:
    """Make the former module names importable."""
    sys.meta_path.append(_Finder())
