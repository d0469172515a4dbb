"""How adapters, planners, pricing rules and commands are registered and found.

A plugin is a module named in the `cutline` entry-point group, with one or more of the hooks in
`Hooks`, each marked `@cutline.hookimpl`. Whatever ships with Cutline registers the same way.
"""

from __future__ import annotations

import contextlib
import functools
import logging
import sys
from collections.abc import Callable, Iterable, Mapping
from importlib import metadata
from typing import Any, Literal

import pluggy

from cutline.errors import InputError, show, suggest

__all__ = ["Hooks", "Registry", "hookimpl", "registry"]

Kind = Literal["adapters", "planners", "pricing", "commands", "benchmarks"]
KINDS: dict[Kind, str] = {
    "adapters": "adapter",
    "planners": "planner",
    "pricing": "pricing rule",
    "commands": "command",
    "benchmarks": "benchmark job",
}

hookimpl = pluggy.HookimplMarker("cutline")
_hookspec = pluggy.HookspecMarker("cutline")

log = logging.getLogger(__name__)


class Hooks:
    """Each hook maps names to what they stand for. Import heavy modules inside the hook."""

    @_hookspec
    def cutline_adapters(self) -> Mapping[str, type]:
        """Subclasses of `Adapter`, by the name a job file gives as `adapter`."""
        raise NotImplementedError

    @_hookspec
    def cutline_planners(self) -> Mapping[str, type]:
        """Subclasses of `Planner`, by the name given as `--planner`. Their fields are settings."""
        raise NotImplementedError

    @_hookspec
    def cutline_pricing(self) -> Mapping[str, type]:
        """Subclasses of `Pricing`, by the name given as `--pricing`. Their fields are settings."""
        raise NotImplementedError

    @_hookspec
    def cutline_commands(self) -> Mapping[str, Callable[..., None]]:
        """Subcommands of `cutline`, as functions with Typer parameters."""
        raise NotImplementedError

    @_hookspec
    def cutline_benchmarks(self) -> Mapping[str, Any]:
        """Instances of `JobFamily`, by names such as `core-1/paper`: a suite, then the family."""
        raise NotImplementedError


class Registry:
    """The loaded plugins. One that fails is reported by name, and the others still work."""

    def __init__(self, entry_points: Iterable[metadata.EntryPoint]) -> None:
        self._manager = pluggy.PluginManager("cutline")
        self._manager.add_hookspecs(Hooks)
        self._offers: dict[Kind, dict[str, tuple[str, Any]]] = {}
        self.failures: dict[str, str] = {}
        self._installed: set[str] = set()
        names: dict[str, str] = {}
        for entry in entry_points:
            if names.setdefault(entry.name, entry.value) != entry.value:
                raise InputError(
                    f"two plugins are called {show(entry.name)}: {names[entry.name]} and "
                    f"{entry.value}; uninstall or rename one"
                )
            try:
                with contextlib.redirect_stdout(sys.stderr):  # standard output may carry a protocol
                    self.register(entry.load(), entry.name)
            except (Exception, SystemExit) as error:
                self._fail(entry.name, error)
            else:
                self._installed.add(entry.name)

    def _fail(self, plugin: str, error: BaseException) -> None:
        self.failures[plugin] = f"{type(error).__name__}: {error}"
        log.warning("plugin %s failed to load: %s", show(plugin), self.failures[plugin])

    def register(self, plugin: object, name: str) -> None:
        """Add a plugin that has no entry point, such as one defined in a script or a notebook.

        Args:
            plugin: A module or object with hooks.
            name: The plugin's name. An earlier plugin of this name is replaced.

        Raises:
            InputError: If an installed plugin has the name.
        """
        if name in self._installed:
            raise InputError(f"two plugins are called {show(name)}; rename one")
        self.unregister(name)
        try:
            self._manager.register(plugin, name)
            self._manager.check_pending()
        except pluggy.PluginValidationError:
            self._manager.unregister(name=name)
            raise
        self._offers.clear()

    def unregister(self, name: str) -> None:
        """Remove a plugin again."""
        self._manager.unregister(name=name)
        self._installed.discard(name)
        self.failures.pop(name, None)
        self._offers.clear()

    def offers(self, kind: Kind) -> dict[str, tuple[str, Any]]:
        """Everything of one kind: its name mapped to the plugin that offers it, and the thing."""
        if kind not in self._offers:
            found: dict[str, tuple[str, Any]] = {}
            # Called one by one, since pluggy's own call would let one failure stop the rest.
            for hook in getattr(self._manager.hook, f"cutline_{kind}").get_hookimpls():
                try:
                    with contextlib.redirect_stdout(sys.stderr):
                        offered = dict(hook.function())
                except (Exception, SystemExit) as error:
                    self._fail(hook.plugin_name, error)
                    continue
                for name, thing in offered.items():
                    if name in found:
                        raise InputError(
                            f"plugins {show(found[name][0])} and {show(hook.plugin_name)} both "
                            f"offer the {KINDS[kind]} {show(name)}; uninstall or rename one"
                        )
                    found[name] = hook.plugin_name, thing
            self._offers[kind] = found
        return self._offers[kind]

    def find(self, kind: Kind, name: str) -> Any:
        """The thing of this kind that is called `name`."""
        offers = self.offers(kind)
        if name not in offers:
            raise InputError(f"unknown {KINDS[kind]} {show(name)}; {suggest(name, offers)}")
        return offers[name][1]


@functools.cache
def registry() -> Registry:
    """The plugins installed beside Cutline, loaded once."""
    return Registry(metadata.entry_points(group="cutline"))
