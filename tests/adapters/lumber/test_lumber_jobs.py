"""Lumber jobs as users write them: faces, classes, the saw, faults, results."""

from pathlib import Path

import pytest

import cutline
from cutline.cli import main
from cutline.plugins import registry

EXAMPLE = Path(__file__).parents[3] / "examples" / "lumber" / "job.toml"
FOUR_CLASSES = {"top": "A", "right": "B", "bottom": "C", "left": "D"}


def load(changes=None, part=None, **options):
    data = {
        "adapter": "lumber",
        "defect_types": ["black_knot", "wane"],
        "classes": {
            "A": {},
            "B": {"below": {"black_knot": 10}},
            "C": {"allow": ["black_knot"]},
            "D": {"allow": ["black_knot", "wane"]},
        },
        "timber": {"width": 90, "thickness": 40, "boards": [{"name": "1", "length": 1000}]},
        "cutting_bill": [{"name": "Rail", "length": 1000} | (part or {})],
    }
    return cutline.load_job(data, overrides=changes, **options)


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "defects.csv").write_text(text)
        return tmp_path / "defects.csv"

    return write


def test_the_example_runs_and_verifies(tmp_path):
    assert main(["run", str(EXAMPLE), "--out", str(tmp_path / "out")]) == 0
    assert main(["verify", str(EXAMPLE), str(tmp_path / "out")]) == 0
    assert (tmp_path / "out" / "report.html").read_text().count('aria-label="Board ') == 100


def test_the_starter_has_as_many_boards_as_asked(tmp_path):
    assert main(["generate", str(tmp_path), "--adapter", "lumber", "--count", "4"]) == 0
    assert cutline.run(tmp_path / "job.toml").summary["boards_cut"] == 4
    assert main(["generate", str(tmp_path / "b"), "--adapter", "lumber", "--count", "1e12"]) == 2


@pytest.mark.parametrize(
    ("kind", "size", "classes"),
    [
        ("black_knot", 9.9, "BCDE"),
        ("Black knot", 10, "CDE"),
        ("black-knot", 20, "DE"),
        ("black_knot", "", "DE"),
        ("sound_knot", 29, "BCDE"),
        ("sound_knot", 30, "CDE"),
        ("check", 0.4, "DE"),
        ("check", 0.5, "E"),
        ("pith", 1, "DE"),
        ("pitch_pocket", 1, "DE"),
        ("wane", 1, "DE"),
        ("", 1, ""),
    ],
)
def test_the_example_grades_as_figure_6_3_of_the_thesis(kind, size, classes, table):
    changes = {
        "cutting_bill": [{"name": name, "length": 100, "class": name} for name in "ABCDE"],
        "timber.boards": [{"name": "1", "length": 1000}],
    }
    defects = table(f"face,x,type,size\ntop,0,{kind},{size}\n")
    job = cutline.load_job(EXAMPLE, overrides=changes, defects=defects)
    grade = job.stocks()[0].defects[0, 4]
    limits = {c.name: c.slots[0][0].zones[0].limits for c in job.problem.configurations}
    assert "".join(name for name in limits if grade >= 0 and limits[name][grade]) == classes


@pytest.mark.parametrize(
    ("thickness", "flip", "count"), [(90, True, 8), (90, False, 4), (40, True, 4), (40, False, 2)]
)
def test_orientations_follow_the_section(thickness, flip, count):
    job = load({"timber.thickness": thickness}, FOUR_CLASSES | {"end_for_end": flip})
    assert len({each.name for each in job.problem.configurations}) == count


def test_a_part_is_flipped_only_where_it_may_be(table):
    defects = table("face,x,type\nright,5,wane\nbottom,5,black_knot\n")
    flipped = cutline.run(load(None, FOUR_CLASSES, defects=defects))
    assert [cut.configuration for cut in flipped.cuts] == ["Rail (end for end)"]
    fixed = load(None, FOUR_CLASSES | {"end_for_end": False}, defects=defects)
    assert cutline.run(fixed).made == {"Rail": 0}


@pytest.mark.parametrize(
    ("length", "kerf", "trim", "count"),
    [(980, 4, 10, 1), (488, 4, 10, 2), (489, 4, 10, 1), (500, 0, 0, 2), (500, 1, 0, 1)],
)
def test_kerf_lies_only_between_pieces(length, kerf, trim, count):
    job = load({"saw": {"kerf": kerf, "end_trim": trim}}, {"length": length})
    assert cutline.run(job).made == {"Rail": count}


def test_a_board_shorter_than_its_trims_is_waste():
    boards = [{"name": "stub", "length": 15}, {"name": "long", "length": 1020}]
    summary = cutline.run(load({"timber.boards": boards, "saw.end_trim": 10})).summary
    assert (summary["boards_cut"], summary["yield"]) == (1, 1000 / 1020)


def test_prices_across_boards_beat_taking_the_dearest_parts_first():
    dense = {"generate": {"seed": 0, "density": 16}}
    values = []
    for pricing in ("value", "shadow"):
        result = cutline.run(cutline.load_job(EXAMPLE, pricing=pricing, overrides=dense))
        values.append(result.job.values(result.problem) @ list(result.made.values()))
    assert values[1] > values[0]


@pytest.mark.parametrize("planner", sorted(registry().offers("planners")))
def test_each_planner_cuts_or_refuses_beforehand(planner):
    changes = {"saw": {"kerf": 4, "end_trim": 10}, "generate": {}, "resolution": 2}
    try:
        job = load(changes, FOUR_CLASSES | {"length": 200}, planner=planner)
    except cutline.InputError as error:
        assert "cannot serve this job" in str(error)
    else:
        result = cutline.run(job)
        assert result.made["Rail"] and not any(d.fault for d in result.decisions)


@pytest.mark.parametrize(
    ("row", "resolution", "bands"),
    [
        ("right,,", 1, [(90, 40)]),
        ("3,10,5", 1, [(140, 5)]),
        ("top,80,30", 1, [(80, 10)]),
        ("top,90,", 1, [(89, 1)]),
        ("top,85,5", 20, [(3, 1)]),
        ("ALL,,", 1, [(0, 90), (90, 40), (130, 90), (220, 40)]),
        (",80,30", 1, [(80, 10), (90, 20)]),
        (",80,10", 1, [(80, 10)]),
        (",90,", 1, [(90, 1)]),
    ],
)
def test_a_defect_stays_on_its_faces(row, resolution, bands, table):
    job = load({"resolution": resolution}, defects=table(f"x,face,y,width\n0,{row}\n"))
    assert [(y, width) for _, y, _, width, _ in job.stocks()[0].defects.tolist()] == bands


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0,botom,,wane,", "unknown face 'botom'; did you mean 'bottom'"),
        ("0,,,wane,", "no `face`"),
        ("0,right,41,wane,", "y = 41 is off the right face, which is 40 mm wide"),
        ("0,,260,wane,", "y = 260 is off the board"),
        ("1000,top,,wane,", "x = 1000 is off the board"),
        ("0,top,,wain,", "unknown defect type 'wain'"),
        ("0,top,,wane,-1", "size must be 0 or more"),
    ],
)
def test_a_faulty_defect_is_refused_with_its_row(row, message, table):
    with pytest.raises(cutline.InputError, match=f"row 2: .*{message}"):
        load(defects=table(f"x,face,y,type,size\n{row}\n")).stocks()


@pytest.mark.parametrize(
    ("changes", "part", "message"),
    [
        (None, {"left": "a"}, r"cutting_bill\[1\]: .* unknown class 'a'; did you mean 'A'"),
        ({"classes.A.allow": ["wan"]}, None, "classes.A: unknown defect type 'wan'; did you"),
        ({"classes.B.allow": ["black knot"]}, None, "classes.B: 'black_knot' is named twice"),
        ({"defect_types": ["wane", "Wane"]}, None, "'Wane' is listed twice"),
        ({"defect_types": list(range(101))}, None, "limit of 100 defect types"),
        ({"saw.end_trim": 1}, None, "every part is longer than the longest board .* 998 mm"),
        ({"saw.kerf": -1}, None, "kerf must be 0 or more"),
    ],
)
def test_a_faulty_job_is_refused_with_its_cause(changes, part, message):
    with pytest.raises(cutline.InputError, match=message):
        load(changes, part)


def test_one_part_that_fits_no_board_is_a_warning(caplog):
    load({"cutting_bill": [{"name": "Rail", "length": 900}, {"name": "Mast", "length": 9000}]})
    assert "['Mast'] cannot be made" in caplog.text
