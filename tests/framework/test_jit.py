import importlib
import sys

import numba
import numpy as np
import pytest

from cutline.jit.fingerprints import source_digest
from cutline_solvers.plate.compiled import lean_kernel

FILES = {
    "k_numbers": """
from typing import NamedTuple
FACTOR = 2
class Pair(NamedTuple):
    first: int
    second: int
""",
    "k_callee": """
from cutline.jit import kernel
from k_numbers import FACTOR
@kernel
def scale(x):
    return FACTOR * x
""",
    "k_caller": """
from cutline.jit import kernel
import k_callee
from k_numbers import Pair
@kernel
def outer(x):
    return k_callee.scale(x) + 1
@kernel
def first(pair):
    return pair.first
""",
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports the kernels as a new process would, after replacing `old` by `new` in a file."""
    for name, text in FILES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr("cutline.jit._notice.cached", True)

    def forget():
        for name in FILES:
            sys.modules.pop(name, None)

    def load(name="k_caller", old="", new=""):
        (tmp_path / f"{name}.py").write_text(FILES[name].replace(old, new))
        forget()
        return importlib.import_module("k_caller")

    yield load
    forget()


def reused(kernel):
    return bool(kernel.stats.cache_hits) and not kernel.stats.cache_misses


def test_a_kernel_is_reused_while_nothing_that_it_reaches_changes(load):
    """This fails if Numba changes the private parts that the cache leans on."""
    assert load().outer(2) == 5
    module = load("k_caller", "import k_callee", "import k_callee\n\n# moved down\nOTHER = 1")
    assert module.outer(3) == 7
    assert reused(module.outer)


@pytest.mark.parametrize(
    ("edit", "expected"),
    [(("k_callee", "* x", "* x * x"), 19), (("k_numbers", "= 2", "= 5"), 16)],
    ids=["callee", "constant"],
)
def test_a_change_in_another_file_is_compiled(load, tmp_path, edit, expected):
    assert load().outer(3) == 7
    assert load(*edit).outer(3) == expected
    assert len(list(tmp_path.rglob("*outer*.nbc"))) == 1


def test_the_fields_of_an_argument_count(load):
    module = load()
    assert module.first(module.Pair(first=1, second=2)) == 1
    module = load("k_numbers", "first: int\n    second: int", "second: int\n    first: int")
    assert module.first(module.Pair(first=1, second=2)) == 1


def test_an_unreadable_cache_is_compiled_again(load, tmp_path):
    assert load().outer(2) == 5
    [index] = tmp_path.rglob("*outer*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert load().outer(3) == 7
    module = load()
    assert module.outer(3) == 7
    assert reused(module.outer)


@pytest.mark.parametrize(
    "part", ["_CacheLocator.ensure_cache_path", "FunctionCache", "IndexDataCacheFile.save"]
)
def test_kernels_work_where_the_cache_does_not(load, tmp_path, monkeypatch, part):
    def refuse(*_):
        raise PermissionError("read-only")

    monkeypatch.setattr(f"numba.core.caching.{part}", refuse)
    assert load().outer(2) == 5
    assert not list(tmp_path.rglob("*.nbi"))


def test_numba_still_knows_the_private_option_of_lean_kernels(monkeypatch):
    monkeypatch.setattr("cutline.jit._Cache.save_overload", lambda *_: None)

    def allocate():
        return np.zeros(3).sum()

    assert numba.njit(allocate)() == 0
    with pytest.raises(numba.TypingError):
        lean_kernel(allocate)()
    monkeypatch.setattr("numba.core.cpu.CPUTargetOptions", object)
    assert "_nrt" not in lean_kernel(allocate).targetoptions


def test_the_digest_of_a_module_covers_what_it_imports_and_no_more(load, tmp_path):
    def digest(*edit):
        load(*edit)
        importlib.import_module("cutline.jit.fingerprints")._read.cache_clear()
        return source_digest("k_callee")

    before = digest()
    assert digest("k_caller", "+ 1", "+ 2") == before
    assert digest("k_numbers", "= 2", "= 3") != before
