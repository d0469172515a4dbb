"""Each cell of the manual's table of features says what a job really accepts."""

import copy
import itertools
import re
from pathlib import Path

import pytest

import cutline
from cutline.errors import InputError
from cutline.gym import CuttingEnv
from cutline.study import compare
from tests.framework.live.lines import talk

PAGE = Path(__file__).parents[1] / "docs" / "features.md"

GLASS = {
    "adapter": "float-glass",
    "grades": ["seed"],
    "stock": {"width": 1000, "length": 6000},
    "line": {"look_ahead": 3000, "min_cut": 500, "bridges": [[0, 1000]]},
    "products": [{"name": "A", "length": 800, "width": 1000}],
}
PAPER = {
    "adapter": "paper",
    "grades": ["spot"],
    "rolls": {"width": 2000, "length": 90_000, "count": 2},
    "orders": [{"name": "A", "width": 600}],
}
LUMBER = {
    "adapter": "lumber",
    "defect_types": ["knot"],
    "timber": {"width": 60, "thickness": 40, "boards": [{"name": "B", "length": 2000}]},
    "cutting_bill": [{"name": "A", "length": 600}],
}
BLINDS = {
    "adapter": "blinds",
    "fabric": {"width": 2000},
    "rolls": [{"name": "R", "length": 4000}],
    "orders": [{"name": "A", "width": 900, "drop": 1200}],
}
BUNS = {"adapter": "buns", "unit": "bun", "trays": {"count": 2}}
OFFLINE = {"run": {"mode": "offline"}}

JOBS = {
    "float glass": GLASS,
    "paper": PAPER,
    "paper, given pattern": PAPER | {"pattern": {"reels": ["A", "A"]}},
    "lumber": LUMBER,
    "blinds": BLINDS,
    "buns": BUNS,
    "offline: float glass": GLASS | OFFLINE,
    "offline: paper": PAPER | OFFLINE,
    "offline: lumber": LUMBER | OFFLINE,
}


def products(keys):
    """The job's list of products. Buns have none, so they get the key that float glass has."""
    name = next((name for name in ("orders", "cutting_bill") if name in keys), "products")
    return keys.setdefault(name, [{"name": "A"}])


def order(keys, **terms):
    amount = "target" if keys["adapter"] == "float-glass" else "quantity"
    products(keys)[0] |= {amount: 2, **terms}
    return cutline.load_job(keys).problem.products[0]


def any_length(keys):
    product = products(keys)[0]
    product.pop("length", None)
    product |= {"min_length": 600, "max_length": 900}
    return cutline.load_job(keys).problem.any_lengths


def materials(keys):
    listed = products(keys)
    listed.append(listed[0] | {"name": "B", "material": "Ash"})
    listed[0]["material"] = "Oak"
    return len(cutline.run(keys).summary["materials"]) == 2


def offcuts(keys):
    keys.setdefault("run", {})["min_offcut"] = 100
    return cutline.load_job(keys).settings.min_offcut


def problem_with(keys, **sections):
    return cutline.load_job(keys | sections).problem


def serves(keys):
    return talk(cutline.load_job(keys), Path("line.db"), [])[0]["type"] == "ready"


def compares(keys):
    Path("job.toml").write_text("format = 3")
    study = {"jobs": [{"name": "job", "path": "job.toml", "set": keys}]}
    [run] = compare(study, "out", workers=0).runs
    if run["error"]:
        raise InputError(run["error"])
    return run["verified"]


# Each of these asks for a feature, and returns whether the job then has it.
FEATURES = {
    "orders": lambda keys: order(keys).target == 2,
    "priorities": lambda keys: order(keys, priority=1).priority == 1,
    "due points": lambda keys: order(keys, due=2).due == 2,
    "quality rules": lambda keys: problem_with(keys, quality=[{"most": 1}]).quality_rules,
    "scanner's margin": lambda keys: (
        problem_with(keys, scanner={"margin": 1}).margin != problem_with(keys).margin
    ),
    "stackers": lambda keys: problem_with(keys, stackers={"count": 2}).stackers,
    "pieces of any length": any_length,
    "several materials": materials,
    "offcuts": offcuts,
    "live line": serves,
    "studies": compares,
    "Gymnasium": lambda keys: CuttingEnv(cutline.load_job(keys)).action_space.n,
}


def table():
    """The page's cells, by feature and kind of job."""
    lines = [line for line in PAGE.read_text("utf-8").splitlines() if line.startswith("| ")]
    (_, *kinds), *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return {
        (re.match(r"\[(.*?)\]", link)[1], kind): cell
        for link, *cells in rows
        for kind, cell in zip(kinds, cells, strict=True)
    }


def keys_of(kind):
    return copy.deepcopy(JOBS[kind]) | {"format": 3, "generate": {}}


def test_the_table_has_every_feature_and_kind_of_job():
    assert list(table()) == list(itertools.product(FEATURES, JOBS))
    assert set(table().values()) == {"yes", "no"}


@pytest.mark.parametrize(("feature", "kind"), list(table()))
def test_a_cell_says_whether_the_job_accepts_the_feature(feature, kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cutline.load_job(keys_of(kind))  # so that only the feature can cause a refusal
    if table()[feature, kind] == "yes":
        assert FEATURES[feature](keys_of(kind))
    else:
        with pytest.raises(InputError):
            FEATURES[feature](keys_of(kind))


@pytest.mark.parametrize("kind", ["blinds", "buns", "paper, given pattern"])
def test_the_other_kinds_have_no_offline_mode(kind):
    with pytest.raises(InputError, match="offline"):
        cutline.load_job(keys_of(kind) | OFFLINE)
