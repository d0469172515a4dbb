"""Fingerprints of all the code that a kernel or a module depends on, so no change is missed."""

import ast
import contextlib
import enum
import functools
import hashlib
import importlib.machinery
import inspect
import sys
import sysconfig
import time
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_COMPILED_BY_NUMBA = {"numba", "numpy", *sys.stdlib_module_names}
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_STARTED = time.time_ns()


def kernel_digest(kernel: object) -> str:
    """A hash of a kernel's bytecode, its callees' and the constants compiled into them.

    Comments, line numbers and the other contents of their files do not count.
    """
    return hashlib.sha256("\0".join(_describe(kernel, (), set())).encode()).hexdigest()[:16]


def _describe(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """Text that changes whenever `value` would compile differently.

    `names` are those that the calling code uses, and so may look up in a module.
    """
    if isinstance(value, ModuleType):
        yield value.__name__
        if not _builtin(value.__name__) and (value, names) not in seen:
            seen.add((value, names))
            for name in names:
                if hasattr(value, name):
                    yield from _describe(getattr(value, name), names, seen)
    elif isinstance(value, enum.EnumMeta):
        yield repr(list(value))
    elif isinstance(value, type):
        yield f"{value.__module__}.{value.__qualname__}"
        yield repr([getattr(value, name, None) for name in ("_fields", "_field_defaults")])
    elif isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for item in value:
            yield from _describe(item, names, seen)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames))
        yield from _describe(value.co_consts, names, seen)
    elif hasattr(value, "tobytes"):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif inspect.isfunction(function := inspect.unwrap(value)):
        yield f"{function.__module__}.{function.__qualname__}"
        if not _builtin(function.__module__) and function not in seen:
            seen.add(function)
            yield repr(sorted(getattr(value, "targetoptions", {}).items()))
            yield from _describe_function(function, seen)
    else:
        yield repr(value)


def _describe_function(function: Any, seen: set[object]) -> Iterator[str]:
    names = tuple(dict.fromkeys(_names(function.__code__)))
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    used = tuple(function.__globals__[name] for name in names if name in function.__globals__)
    yield from _describe((function.__code__, function.__defaults__, cells, used), names, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _builtin(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _COMPILED_BY_NUMBA


def source_digest(*modules: str) -> str:
    """A hash of the source of `modules` and of all they import, except installed libraries."""
    found = sorted((name, text) for name, (text, _) in _dependencies(modules).items())
    return hashlib.sha256(repr(found).encode()).hexdigest()[:16]


def edited_since_start(*modules: str) -> bool:
    """Whether any of that source is newer than this process, which may then run an older text."""
    return any(written > _STARTED for _, written in _dependencies(modules).values())


def has_source(kind: type) -> bool:
    """Whether a class is defined at the top of a file, and not in a notebook or a function."""
    found: object = sys.modules.get(kind.__module__)
    for name in kind.__qualname__.split("."):
        found = getattr(found, name, None)
    return kind.__module__ != "__main__" and found is kind and bool(_source(kind.__module__))


def _dependencies(modules: tuple[str, ...]) -> dict[str, tuple[str, int]]:
    """For each module that counts, the digest of its text and the time when it was written."""
    own = {name.partition(".")[0] for name in modules}
    waiting = list(modules)
    found = dict[str, tuple[str, int]]()
    while waiting:
        name = waiting.pop()
        path = None if name in found else _source(name)
        if path and (name.partition(".")[0] in own or not _is_installed(path)):
            with contextlib.suppress(FileNotFoundError):
                written = path.stat().st_mtime_ns
                text, imported = _read(name, path, written)
                found[name] = text, written
                waiting += imported
    return found


@functools.cache
def _source(name: str) -> Path | None:
    """The file of a module, found without importing it. For a lazy package it is the stub."""
    file = getattr(sys.modules.get(name), "__file__", None)
    if file is None:
        parent, _, _ = name.rpartition(".")
        above = _source(parent) if parent else None
        if parent and (above is None or above.stem != "__init__"):
            return None
        folders = [str(above.parent)] if above else None
        spec = importlib.machinery.PathFinder.find_spec(name, folders)
        file = spec and spec.origin
    if not file or not file.endswith(".py") or not Path(file).is_file():
        return None
    stub = Path(file).with_suffix(".pyi")
    return stub if stub.name == "__init__.pyi" and stub.is_file() else Path(file)


@functools.cache
def _read(name: str, path: Path, _written: int) -> tuple[str, list[str]]:
    """The digest of a module's text, and every name it imports that could be a module."""
    text = path.read_bytes().replace(b"\r\n", b"\n")
    package = name.split(".") if path.stem == "__init__" else name.split(".")[:-1]
    imported = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else []
            source = ".".join([*above, *filter(None, [node.module])])
            imported += [source, *(f"{source}.{alias.name}" for alias in node.names)]
    return hashlib.sha256(text).hexdigest(), imported


def _is_installed(path: Path) -> bool:
    """Whether it belongs to Python or to a library, also one in another environment's folder."""
    in_packages = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_packages or str(path).startswith(_INSTALLED)
