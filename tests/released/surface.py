"""What a program can rely on: public names, the settings of methods, commands and routes.

Run under a released commit, these functions give the lists that are kept in its data folder.
"""

import enum
import importlib
import inspect
import json
import re
import subprocess
import sys
from http.client import HTTPConnection

import attrs
import typer
from prometheus_client.parser import text_string_to_metric_families

from cutline.plugins import KINDS, registry

MODULES = [
    "cutline",
    *(f"cutline.{name}" for name in ("errors", "files", "jit", "lazy", "live", "milp")),
    *(f"cutline.{name}" for name in ("plugins", "report", "study", "terminal", "testing")),
    *(f"cutline.{name}" for name in ("planners", "pricing")),
    *(f"cutline_solvers.{name}" for name in ("assortment", "plate", "sheets")),
]


def parameters(function):
    """Rows of name, kind and whether it is required. None for what has no signature."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    variadic = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD
    return [[p.name, p.kind.name, p.default is p.empty and p.kind not in variadic] for p in found]


def _members(kind):
    built_in = [base for base in kind.__mro__ if base.__module__ == "builtins"]
    inherited = {name for base in built_in for name in dir(base)}
    names = {*dir(kind), *(attrs.fields_dict(kind) if attrs.has(kind) else ())}
    return sorted(name for name in names - inherited if not name.startswith("_"))


def public_names():
    """Each dotted name, with its parameters if it is a function or class of ours."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing, dotted = getattr(module, name), f"{module.__name__}.{name}"
            ours = str(getattr(thing, "__module__", "")).startswith("cutline")
            found[dotted] = parameters(thing) if ours and callable(thing) else None
            if ours and inspect.isclass(thing) and not issubclass(thing, enum.Enum):
                for member in _members(thing):
                    held = getattr(thing, member, None)
                    found[f"{dotted}.{member}"] = parameters(held) if callable(held) else None
    return found


def homes():
    """For each module, the public classes and functions that it defines.

    A pickle names a class by this module, and so does the import that an editor suggests.
    """
    modules = map(importlib.import_module, MODULES)
    things = [getattr(module, name) for module in modules for name in module.__all__]
    for kind in ("adapters", "planners", "pricing"):
        things += [offered for _, offered in registry().offers(kind).values()]
    found = {}
    for thing in things:
        defined = inspect.isclass(thing) or inspect.isfunction(thing)
        if defined and thing.__module__.startswith("cutline") and "." not in thing.__qualname__:
            found.setdefault(thing.__module__, set()).add(thing.__name__)
    return {module: sorted(names) for module, names in sorted(found.items())}


def plugins():
    """The names of the adapters, planners, pricing rules and commands."""
    return {kind: sorted(registry().offers(kind)) for kind in KINDS}


def settings():
    """The settings of each planner and pricing rule, in order and with their defaults."""
    return {
        kind: {
            name: attrs.asdict(method()) for name, (_, method) in registry().offers(kind).items()
        }
        for kind in ("planners", "pricing")
    }


def commands():
    """Each command's arguments and options, with whether they are required."""
    found = {}
    for name, (_, function) in registry().offers("commands").items():
        app = typer.Typer(add_completion=False)
        app.command(name)(function)
        taken = typer.main.get_command(app).params
        found[name] = {
            "arguments": [p.required for p in taken if p.param_type_name == "argument"],
            "options": {
                flag: p.required
                for p in taken
                if p.param_type_name == "option"
                for flag in (*p.opts, *p.secondary_opts)
            },
        }
    return found


def routes(job, journal, paths):
    """What `cutline serve` answers at `paths`, with the keys of its health and its metrics."""
    options = ["--journal", journal, "--http", "0", "--stale-after", "600"]
    command = [sys.executable, "-m", "cutline", "serve", job, *options]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, encoding="utf-8", **pipes) as service:
        announced = (re.search(r"http://(127\.0\.0\.1:\d+)/", line) for line in service.stderr)
        address = next(filter(None, announced))[1]
        assert json.loads(service.stdout.readline())["type"] == "ready"
        answers = {}
        bodies = {}
        for path in paths:
            connection = HTTPConnection(address, timeout=20)
            connection.request("GET", path)
            response = connection.getresponse()
            answers[path] = [response.status, response.headers.get_content_type()]
            bodies[path] = response.read().decode()
            connection.close()
        service.communicate()
    # The process_ and _created metrics come from the Prometheus client, which may drop them.
    metrics = {
        family.name: family.type
        for family in text_string_to_metric_families(bodies["/metrics"])
        if family.name.startswith("cutline_") and not family.name.endswith("_created")
    }
    return {
        "answers": answers,
        "health": sorted(json.loads(bodies["/health"])),
        "metrics": metrics,
    }
