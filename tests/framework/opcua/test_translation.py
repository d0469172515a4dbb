"""The model carries the inputs, cuts and state of any job, checked without a server."""

import json
import math

import pytest

import cutline
from cutline import live
from cutline.opcua import model
from cutline.opcua.translation import cut_outputs, protocol_line, state_values
from tests.framework.live.lines import only, talk
from tests.framework.opcua.driver import method_call
from tests.framework.opcua.plant import as_outputs
from tests.test_together import SEEDS, drawn

METHODS = {method.name: method for method in model.METHODS}
TYPES = {"Boolean": (bool,), "UInt32": (int,), "Double": (int, float), "String": (str,)}


def through_the_model(message):
    """The message that the line gets when a client calls the method for this one."""
    name, *values = method_call(message, lambda values, _: values)
    names = [field.name for field in METHODS[name].inputs]
    return json.loads(protocol_line(name, dict(zip(names, values, strict=True))))


def in_order(fields, values):
    """The values of these fields, each of which must have the type that the model declares."""
    for field in fields:
        entries = values[field.name] if field.array else [values[field.name]]
        assert all(type(entry) in TYPES[field.type] for entry in entries), field.name
    return [values[field.name] for field in fields]


def check_against_the_protocol(job, folder):
    messages = list(live.simulate(job))
    direct = only("cut", talk(job, folder / "direct.db", messages))
    asked = [each for m in messages for each in (through_the_model(m), {"type": "status"})]
    replies = talk(job, folder / "bridged.db", asked)
    assert only("error", replies) == []
    cuts = [in_order(model.NEXT_CUT.outputs, cut_outputs(cut)) for cut in only("cut", replies)]
    assert cuts == [as_outputs(cut) for cut in direct] != []
    for status in only("status", replies):
        in_order(model.STATE, state_values(status))


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_a_job_with_any_features_passes_through_the_model(seed, tmp_path):
    check_against_the_protocol(cutline.load_job(drawn(seed, tmp_path)), tmp_path)


def test_trays_of_buns_pass_through_the_model(tmp_path):
    path = cutline.write_starter(tmp_path / "buns", "buns", cutline.Recipe(seed=1), 3)
    check_against_the_protocol(cutline.load_job(path), tmp_path)


def test_alerts_and_missing_forecasts_are_shown():
    product = {"name": "A", "active": True, "target": 0, "whole": 3, "at_risk": False}
    status = {"seq": 1, "status": "scrapping", "unit": "mm", "scanned": 9, "stackers": []}
    status |= {"scrap": None, "recent_scrap": None, "last_refusal": None}
    status["products"] = [product | {"complete_at": None, "due": 700}]
    status["alerts"] = [
        {"alert": "nothing-wanted", "message": "all is cut"},
        {"alert": "order-late", "message": "A is late", "product": "A"},
    ]
    values = state_values(status)
    assert [values[f"Order{key}"] for key in ("Target", "CompleteAt", "Due")] == [[0], [-1], [700]]
    assert values["AlertKind"] == ["nothing-wanted", "order-late"]
    assert (values["AlertCount"], values["AlertProduct"]) == (2, ["", "A"])


def test_arrays_of_a_fixed_size_are_read_up_to_count():
    arguments = {field.name: [] for field in model.DEFECT_ARRAYS}
    arguments |= {"Stock": "", "From": 0, "To": 9, "Unscanned": False, "Count": 2}
    arguments |= {
        "X": [0, 2, 3],
        "Y": [4, 0, 0],
        "Size": [math.nan, 0.3, 0],
        "Grade": ["a", "", ""],
    }
    defects = json.loads(protocol_line("Scan", arguments))["defects"]
    assert defects == [{"x": 0, "y": 4, "grade": "a"}, {"x": 2, "y": 0, "size": 0.3}]
