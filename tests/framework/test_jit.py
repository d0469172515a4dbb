import importlib
import sys

import numba
import pytest

SOURCE = "from cutline.jit import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    (tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    def load():
        module = importlib.import_module("doubling")
        del sys.modules["doubling"]
        return module

    return load


def test_an_unreadable_cache_is_compiled_again(load, tmp_path):
    assert load().double(2) == 4
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert load().double(3) == 6


def test_kernels_work_where_no_cache_can_be_written(load, tmp_path, monkeypatch):
    def refuse(_):
        raise PermissionError("read-only")

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    monkeypatch.setattr("cutline.jit._notice.cached", True)
    assert load().double(2) == 4
    assert not list(tmp_path.rglob("*.nbi"))
