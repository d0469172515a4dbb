"""Planners and pricing rules given as objects: their names, their settings and their process."""

import hashlib
import json

import attrs
import numpy as np
import pytest

import cutline
from cutline import live
from cutline.planners import Greedy
from cutline.pricing import Value
from tests.framework.live.lines import only, talk
from tests.support import glass_data


@attrs.frozen(eq=False)
class Net(cutline.Planner):
    layers: object = ()
    seen: list = attrs.field(factory=list, eq=False)  # a record, and no setting

    def plan(self, window):
        self.seen.append(window.x)
        return Greedy().plan(window)


def job(**methods):
    return cutline.load_job(glass_data(12_000, 0.5), overrides={"run.isolate": False}, **methods)


def test_an_object_is_named_truly_however_it_came_in():
    summary = cutline.run(job(planner=Net(), pricing=Value())).summary
    assert (summary["planner"], summary["pricing"]) == ("Net", "value")
    assert attrs.evolve(job(planner=Net()), planner=Greedy()).settings.planner == "greedy"
    assert cutline.run(attrs.evolve(job(), planner=Net())).summary["planner"] == "Net"
    with pytest.raises(cutline.InputError, match="an instance of `Planner`"):
        job(planner=Net)


def test_a_planner_that_is_not_isolated_keeps_what_it_records():
    result = cutline.run(job(planner=(planner := Net())))
    assert len(planner.seen) == 1 + result.summary["decisions"]  # one more to warm it up


def test_a_live_line_with_an_object_can_gain_a_product(tmp_path):
    loaded = job(planner=(planner := Net()))
    product = {"type": "product", "name": "New", "length": 1000, "width": 1000}
    replies = talk(loaded, tmp_path / "line.db", [product, *live.simulate(loaded)])
    assert only("error", replies) == []
    assert len(planner.seen) > 5
    assert live.export(loaded, tmp_path / "line.db").summary["planner"] == "Net"


def test_arrays_are_recorded_whole_or_by_checksum(tmp_path):
    large = np.zeros((40, 50))
    large[20, 7] = 7
    layers = {"small": np.array([[1.5, np.inf]]), "large": [large]}
    folder = cutline.run(job(planner=Net(layers))).write(tmp_path)
    recorded = json.loads((folder / "summary.json").read_text())["settings"]["planner_settings"]
    checksum = hashlib.sha256(large.tobytes()).hexdigest()
    assert recorded["layers"] == {
        "small": [[1.5, "inf"]],
        "large": [{"shape": [40, 50], "dtype": "<f8", "sha256": checksum}],
    }
