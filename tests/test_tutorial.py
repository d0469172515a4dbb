"""The integrator's guide shows the steel coil and fabric packages, and they work."""

import importlib.util
import re
import sys
import tomllib
from pathlib import Path

import pytest

import cutline
from cutline.plugins import registry
from cutline.testing import check_adapter, parametrize_with_checks

ROOT = Path(__file__).parents[1]
COIL = ROOT / "examples" / "steel-coil"
FABRIC = ROOT / "examples" / "fabric"
TUTORIAL = (ROOT / "docs" / "add-your-industry.md").read_text("utf-8")


def test_the_listings_are_the_files_of_the_packages():
    listings = re.findall(r"^```(?:python|toml)\n(.*?)^```$", TUTORIAL, re.MULTILINE | re.DOTALL)
    files = [path for path in COIL.iterdir() if path.suffix in (".py", ".toml")]
    *listings, rule = listings
    assert rule in (FABRIC / "cutline_fabric.py").read_text("utf-8")
    assert sorted(listings) == sorted(path.read_text("utf-8") for path in files)
    assert all(f"`{path.name}`" in TUTORIAL for path in files)


@pytest.mark.parametrize("module", [COIL / "cutline_steel_coil.py", FABRIC / "cutline_fabric.py"])
def test_an_adapter_is_under_60_lines(module):
    assert len(module.read_text("utf-8").splitlines()) < 60


def test_the_manual_lists_every_check():
    cases = parametrize_with_checks("job.toml").args[1]
    page = (ROOT / "docs" / "adapters.md").read_text("utf-8")
    listed = re.findall(r"^\| `(check_\w+)`", page, re.MULTILINE)
    assert listed == [case.values[1].__name__ for case in cases]


def job_and_adapter(package, monkeypatch):
    """Its job's keys, and the adapter that its entry point offers, without installing it."""
    project = tomllib.loads((package / "pyproject.toml").read_text("utf-8"))["project"]
    (name,) = project["entry-points"]["cutline"].values()
    spec = importlib.util.spec_from_file_location(name, package / f"{name}.py")
    monkeypatch.setitem(sys.modules, name, importlib.util.module_from_spec(spec))
    spec.loader.exec_module(sys.modules[name])
    job = tomllib.loads((package / "job.toml").read_text("utf-8"))
    return job, sys.modules[name].cutline_adapters()[job["adapter"]]


@pytest.mark.parametrize(("package", "length"), [(COIL, "40 m"), (FABRIC, "200 m")])
def test_a_package_conforms(package, length, monkeypatch):
    job, adapter = job_and_adapter(package, monkeypatch)
    job["stock"]["length"] = length
    check_adapter(job | {"resolution": 10}, adapter=adapter)


@pytest.mark.parametrize(
    ("short_defects", "first_at", "roll"),
    [(2, 102, "Roll 30 m"), (3, 102, "Seconds"), (2, 101, "Seconds")],
)
def test_fabric_is_graded_by_points_and_by_its_ends(short_defects, first_at, roll, monkeypatch):
    """A roll of 45 square metres may have 10 points. Two very long defects count for 8.

    The first may lie no nearer to the end than 100 cm, and the margin of 2 cm.
    """
    keys, adapter = job_and_adapter(FABRIC, monkeypatch)
    defects = [cutline.Defect(x, 70, length=30, grade=3) for x in (first_at, 900)]
    defects += [cutline.Defect(1200 + 50 * n, 20, grade=0) for n in range(short_defects)]
    registry().register(sys.modules[adapter.__module__], "fabric")
    try:
        result = cutline.run(cutline.load_job(keys), [cutline.Stock("1", 3000, defects)])
    finally:
        registry().unregister("fabric")
    assert result.tables.pieces["product"] == [roll]
