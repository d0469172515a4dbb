"""Any input gets a result or a clear error, never a traceback."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

import cutline
from cutline import InputError, live
from cutline.live.protocol.messages import Input
from cutline.live.protocol.parsing import parse
from tests.framework.live.lines import count, only, order, scan, talk
from tests.support import glass_job

COLUMNS = glass_job().adapter.defect_columns()
KINDS = ["scan", "stock", "end", "cut-now", "product", "broken", "resend"]
KEYS = "from to defects stock name length x y size grade target value active product count after id"

WORDS = st.sampled_from(["A", "B", "seed", "1", "2", " "])
NUMBERS = st.integers(-1, 9000) | st.floats() | st.integers() | st.just(10**15)
ATOMS = NUMBERS | WORDS | st.none() | st.booleans() | st.text(st.characters(), max_size=4)
OBJECTS = st.dictionaries(st.sampled_from(KEYS.split()), ATOMS, max_size=4)
VALUES = ATOMS | OBJECTS | st.lists(ATOMS | OBJECTS, max_size=2)

VALID = [
    scan(0, 8000, {"x": 120, "y": 2040, "grade": "seed"}),
    scan(8000, 11_000.5, {"x": 9000, "y": 0, "length": 300, "width": 2.5, "size": 1}),
    {"type": "product", "name": "A", "target": 4, "value": 2.5, "active": True, "id": 1},
    {"type": "broken", "product": "B", "count": 1},
    {"type": "cut-now"},
    {"type": "end", "stock": "1"},
    {"type": "stock", "name": "2", "length": 3000, "defects": [{"x": 5, "y": 5}]},
]


@st.composite
def damaged(draw):
    """A valid message, perhaps with another value for one key of its own or of its defect."""
    message = json.loads(json.dumps(draw(st.sampled_from(VALID))))
    target = draw(st.sampled_from([message, *message.get("defects", ()), {"unused": 0}]))
    target[draw(st.sampled_from(list(target)))] = draw(NUMBERS | VALUES)
    return json.dumps(message).encode()


@st.composite
def garbled(draw):
    line = json.dumps(draw(st.sampled_from(VALID))).encode()
    start = draw(st.integers(0, len(line)))
    return line[:start] + draw(st.binary(max_size=3)) + line[start + draw(st.integers(0, 4)) :]


SHAPED = st.builds(lambda kind, rest: {**rest, "type": kind}, st.sampled_from(KINDS), OBJECTS)
ANY_JSON = (SHAPED | VALUES).map(lambda value: json.dumps(value).encode())


@settings(max_examples=500)
@given(damaged() | garbled() | ANY_JSON | st.binary())
def test_the_parser_gives_a_message_or_a_clear_error(line):
    try:
        parsed = parse(line, COLUMNS)
    except InputError as error:
        assert 0 < len(str(error).encode()) < 600
    else:
        assert isinstance(parsed, Input)
        assert parse(json.dumps(parsed.data, allow_nan=False).encode(), COLUMNS) == parsed


@settings(max_examples=25)
@given(st.lists(damaged() | st.sampled_from(VALID).map(json.dumps).map(str.encode), max_size=14))
def test_refused_lines_leave_no_trace_in_any_conversation(tmp_path_factory, job_path, lines):
    job, folder = cutline.load_job(job_path, planner="exact"), tmp_path_factory.mktemp("fuzz")
    lines = [line + b"\n" for line in (json.dumps(VALID[0]).encode(), *lines)]
    replies = talk(job, folder / "all.db", lines)
    refused = {error["line"] for error in only("error", replies)}
    taken = [line for number, line in enumerate(lines, start=1) if number not in refused]
    assert talk(job, folder / "taken.db", taken)[1:] == only("cut", replies)
    assert len(live.export(job, folder / "all.db").cuts) == len(only("cut", replies))


_NAMES = st.sampled_from("ABNO")
_STEPS = st.one_of(
    st.builds(order, _NAMES, target=st.integers(0, 5), pack=st.sampled_from([None, 2])),
    st.builds(dict, type=st.just("product"), name=_NAMES, retire=st.just(True)),
    st.builds(dict, type=st.just("product"), name=_NAMES, target=st.integers(0, 9)),
    st.builds(dict, type=st.just("product"), name=_NAMES, pack=st.integers(1, 4)),
    st.builds(dict, type=st.just("product"), name=_NAMES, active=st.booleans()),
    st.builds(dict, type=st.just("broken"), product=_NAMES),
)
_EDITS = st.fixed_dictionaries(
    {},
    optional={
        "stackers": st.builds(dict, count=st.integers(1, 3), change=st.sampled_from([0, 900])),
        "scanner.margin": st.integers(0, 300),
        "line.min_cut": st.sampled_from([100, 1400]),
        "classes.plain.seed": st.integers(0, 3),
        "products.B.length": st.just(1600),
    },
)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(st.tuples(_EDITS, st.lists(_STEPS, max_size=6)), min_size=3, max_size=3))
def test_whatever_happens_to_the_order_book_the_export_verifies(job, tmp_path_factory, lives):
    folder, scans, cuts = tmp_path_factory.mktemp("book"), live.simulate(job, step=2000), []
    for edits, steps in lives:
        edited = cutline.load_job(job.file.path, planner="exact", overrides=edits)
        messages = [each for step in [*steps, *[b"\n"] * 6][:6] for each in (step, next(scans))]
        cuts += only("cut", talk(edited, folder / "line.db", messages, accept_changes=True))
    result = live.export(edited, folder / "line.db")
    assert result.made == {name: count(cuts, name) for name in result.made}
    assert sum(result.made.values()) == sum(len(cut["pieces"]) for cut in cuts)
    assert result.scrap_bound <= result.scrap_area
    assert live.verify_export(edited, result.write(folder / "out"), folder / "line.db") == []
