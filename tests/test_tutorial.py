"""The tutorial builds exactly the steel coil package, and that package works."""

import importlib.util
import re
import sys
import tomllib
from pathlib import Path

import pytest

from cutline.testing import check_adapter, parametrize_with_checks

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "examples" / "steel-coil"
TUTORIAL = (ROOT / "docs" / "add-your-industry.md").read_text("utf-8")


def test_the_listings_are_the_files_of_the_package():
    listings = re.findall(r"^```(?:python|toml)\n(.*?)^```$", TUTORIAL, re.MULTILINE | re.DOTALL)
    files = [path for path in PACKAGE.iterdir() if path.suffix in (".py", ".toml")]
    assert sorted(listings) == sorted(path.read_text("utf-8") for path in files)
    assert all(f"`{path.name}`" in TUTORIAL for path in files)


def test_the_adapter_is_under_60_lines():
    assert len((PACKAGE / "cutline_steel_coil.py").read_text("utf-8").splitlines()) < 60


def test_the_tutorial_lists_every_check():
    cases = parametrize_with_checks("job.toml").args[1]
    listed = re.findall(r"^\| `(check_\w+)`", TUTORIAL, re.MULTILINE)
    assert listed == [case.values[1].__name__ for case in cases]


@pytest.fixture
def plugin(monkeypatch):
    """The module that the package's entry point names, without installing it."""
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text("utf-8"))["project"]
    (name,) = project["entry-points"]["cutline"].values()
    spec = importlib.util.spec_from_file_location(name, PACKAGE / f"{name}.py")
    monkeypatch.setitem(sys.modules, name, importlib.util.module_from_spec(spec))
    spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]


def test_the_package_conforms(plugin):
    job = tomllib.loads((PACKAGE / "job.toml").read_text("utf-8"))
    job["stock"]["length"], job["resolution"] = "40 m", 10
    check_adapter(job, adapter=plugin.cutline_adapters()[job["adapter"]])
