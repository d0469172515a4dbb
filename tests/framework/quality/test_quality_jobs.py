"""`[[quality]]` in job files: its errors, its meaning in each trade, and the report."""

import random

import attrs
import pytest

import cutline
from cutline import Defect, InputError, QualityRule, Stock, live
from cutline.planners.futures import Futures
from cutline.report.causes import Cause, ScrapCauses
from cutline.report.run import run_page
from cutline.study.identity import problem_digest
from cutline.testing import check_adapter
from cutline_adapters.float_glass.adapter import FloatGlass
from tests.framework.live.lines import only, talk
from tests.framework.quality.cases import NoneAtTheEnds, drawn_problem, job_of
from tests.support import glass_data

ANY_LENGTH = {"name": "Any", "min_length": 900, "max_length": 2000, "width": 3000, "class": "fine"}


def glass(*rules, length=20_000, **keys):
    classes = {"fine": {"seed": "any", "bubble": 2}, "plain": {"seed": 2, "bubble": 1}}
    return glass_data(length, 1.5) | {"classes": classes, "quality": list(rules)} | keys


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"class": "fime", "most": 1}, "unknown class 'fime'; did you mean 'fine'"),
        ({"grades": ["sead"], "most": 1}, "unknown grade 'sead'; did you mean 'seed'"),
        ({"points": {"sead": 2}, "most": 1}, "points: unknown grade 'sead'"),
        ({"grades": ["seed"], "points": {"stone": 2}, "most": 1}, "not among the rule's `grades`"),
        ({"class": "fine"}, "limits nothing"),
        ({"grades": [], "most": 1}, "limits nothing"),
        ({"within": 100}, "`within` limits nothing"),
        ({"apart": 100, "points": {"seed": 2}}, "`points` limits nothing"),
        ({"grades": ["seed"], "points": {"seed": 0}, "most": 1}, "every grade counts for 0"),
        ({"zone": "centre", "border": "2 m", "most": 1}, "leaves no centre"),
        ({"zone": "centre", "most": 1}, "needs `border`"),
        ({"border": 50, "most": 1}, "`border` has no effect"),
        ({"zone": "border", "border": "60%", "most": 1}, "below 50%"),
        ({"zone": "border", "border": "ten%", "most": 1}, "not 'ten%'"),
        ({"zone": "center", "most": 1}, "did you mean 'centre'"),
        ({"apart": 0}, "apart must be above 0"),
        ({"most": -1}, "most must be 0 or more"),
        ({"most": 1, "points": {"seed": 1e-9}}, "three decimals"),
        ({"mots": 1}, "unknown key 'mots'"),
    ],
)
def test_a_bad_rule_is_refused_with_its_place(rule, message):
    with pytest.raises(InputError, match=rf"^job: quality\[2\].*{message}"):
        cutline.load_job(glass({"most": 3}, rule))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"quality": {"most": 1}}, r"begin each with `\[\[quality\]\]`"),
        ({"classes": {"fine": {"seed": "all"}}}, 'classes.fine.seed: .* or "any"'),
        ({"unit": "px"}, "needs a job whose `unit` is a length"),
    ],
)
def test_other_mistakes_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        cutline.load_job(glass({"most_per_m2": 1}, **keys))


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"most_per_m2": 1}, "most_per_m2"),
        ({"most": 1, "zone": "border", "border": 50}, 'the zone "border"'),
        ({"most": 1, "zone": "centre", "border": "10%"}, "in per cent"),
    ],
)
def test_any_length_refuses_by_name_what_growing_could_mend(rule, cause):
    data = glass(rule | {"class": "fine"})
    data["products"].append(ANY_LENGTH)
    with pytest.raises(InputError, match=f"{cause}.* cannot apply to 'Any'"):
        cutline.load_job(data)
    cutline.load_job(data | {"quality": [rule | {"class": "plain"}]})


def test_a_rule_on_grades_that_its_class_forbids_gives_a_warning(caplog):
    cutline.load_job(glass({"class": "fine", "grades": ["stone"], "most_per_m2": 2}))
    assert "quality[1] has no effect" in caplog.text


def test_a_job_file_and_python_objects_give_the_same_rule():
    keys = {"class": "Fine", "grades": ["SEED"], "zone": "centre", "border": "5 cm", "apart": "1 m"}
    job = cutline.load_job(glass(keys, resolution=10))
    rule = QualityRule("fine", grades=["seed"], zone="centre", border=5, apart=100)
    assert job.problem.quality_rules == (rule,)
    problem = attrs.evolve(job.problem, quality_rules=[rule], cell_metres=None)
    direct = cutline.make_job(problem, job.stocks(), resolution=10)
    assert cutline.run(direct).cuts == cutline.run(job).cuts


def test_the_verifier_names_the_rule_that_a_plan_breaks(tmp_path):
    folder = cutline.run(cutline.load_job(glass())).write(tmp_path)
    faults = cutline.verify_folder(cutline.load_job(glass({"class": "fine", "apart": 700})), folder)
    assert "a piece of 'A' breaks the quality rule '700 mm apart'" in faults[0]


def test_a_study_and_a_journal_notice_a_changed_rule(tmp_path):
    one, other = (cutline.load_job(glass({"apart": apart})) for apart in (300, 400))
    assert problem_digest(one) != problem_digest(other)
    talk(one, tmp_path / "line.db", [])
    with pytest.raises(InputError, match="quality"):
        talk(other, tmp_path / "line.db", [])


def test_a_product_added_to_a_live_line_meets_its_class_and_unscanned_stock_stays_scrap(tmp_path):
    data = glass({"class": "fine", "most": 2}, length=30_000)
    data["classes"]["fine"] = dict.fromkeys(data["grades"], "any")
    job, journal = cutline.load_job(data), tmp_path / "line.db"
    new = {"type": "product", "name": "New", "length": 900, "width": 1000, "class": "fine"}
    defects = [{"x": x, "y": 500, "grade": "seed"} for x in range(50, 30_000, 100)]
    scans = [
        {"from": 0, "to": 10_000, "defects": defects[:100]},
        {"from": 10_000, "to": 12_000, "unscanned": True},
        {"from": 12_000, "to": 30_000, "defects": defects[120:]},
    ]
    first, *rest = ({"type": "scan"} | scan for scan in scans)
    assert only("error", talk(job, journal, [first, new | {"value": 1e9}, *rest])) == []
    result = live.export(job, journal)
    pieces = [piece for cut in result.cuts for piece in cut.pieces]
    assert result.made["New"]
    assert all(p.y > 500 and (p.x + p.length <= 10_000 or p.x >= 12_000) for p in pieces)
    areas = ScrapCauses.of(result).areas
    assert areas[Cause("at most 2", "fine", "seed")] > 10_000_000
    assert areas[Cause("Unscanned")] == pytest.approx(2000 * 3200)


def lumber(tmp_path, rule, defects, **part):
    (tmp_path / "knots.csv").write_text("\n".join(["board,face,x,y,type,size", *defects]))
    boards = [{"name": "B", "length": 1000}]
    timber = {
        "width": 100,
        "thickness": 40,
        "boards": boards,
        "defects": str(tmp_path / "knots.csv"),
    }
    return {
        "adapter": "lumber",
        "defect_types": ["knot"],
        "timber": timber,
        "classes": {"show": {"allow": ["knot"]}, "back": {"allow": ["knot"]}},
        "cutting_bill": [{"name": "P", "length": 1000, "class": "show"} | part],
        "quality": [{"class": "show", "grades": ["knot"]} | rule],
    }


@pytest.mark.parametrize(
    ("rule", "second", "part", "made"),
    [
        ({"most": 1}, "bottom,500,5", {}, 0),
        ({"most": 1}, "bottom,500,5", {"bottom": "back"}, 1),
        ({"most": 0}, "top,700,5", {"bottom": "back"}, 1),  # it is turned over
        ({"apart": 20}, "left,500,35", {}, 0),  # the left face meets the top
        ({"apart": 20}, "left,500,5", {}, 1),
        ({"most": 0, "zone": "centre", "border": "20%"}, "right,500,2", {}, 1),
        ({"most": 0, "zone": "centre", "border": "20%"}, "right,500,20", {}, 0),
    ],
)
def test_lumber_counts_the_faces_of_a_class_together(rule, second, part, made, tmp_path):
    defects = ["B,top,500,5,knot,4", f"B,{second},knot,30"]
    data = lumber(tmp_path, rule, defects, **part)
    data["classes"]["small"] = {"below": {"knot": 10}}  # so that knots are of two grades
    assert cutline.run(cutline.load_job(data)).made == {"P": made}


def test_distances_are_refused_on_boards_of_several_widths(tmp_path):
    data = lumber(tmp_path, {"apart": 50}, [])
    data["timber"]["boards"].append({"name": "C", "length": 900, "width": 80})
    with pytest.raises(InputError, match="`apart` needs every board to have the same width"):
        cutline.load_job(data)


@pytest.mark.parametrize("pattern", [{}, {"pattern": {"reels": ["Good", "Cheap"]}}])
def test_paper_puts_the_strict_reel_where_it_meets_its_rule(pattern, tmp_path):
    (tmp_path / "spots.csv").write_text("x,y,grade\n300,1000,spot\n350,1200,spot\n")
    rolls = {"width": 2000, "length": 9000, "count": 1, "defects": str(tmp_path / "spots.csv")}
    orders = [{"name": n, "width": 1000, "class": n, "quantity": 1} for n in ("Good", "Cheap")]
    data = {"adapter": "paper", "rolls": rolls, "orders": orders, "grades": ["spot"]} | pattern
    data["classes"] = {name: {"spot": "any"} for name in ("Good", "Cheap")}
    for strict, order in (("Good", ["Cheap", "Good"]), ("Cheap", ["Good", "Cheap"])):
        job = cutline.load_job(data | {"quality": [{"class": strict, "apart": 500}]})
        result = cutline.run(job)
        assert result.tables.pieces["product"] == order
    swapped = attrs.evolve(job.problem, quality_rules=[QualityRule("Good", apart=500)])
    assert "breaks the quality rule" in attrs.evolve(result, problem=swapped).verify()[0]


def test_an_adapter_that_searches_by_its_own_rules_refuses_ours():
    with pytest.raises(InputError, match="quality rules cannot apply to this job"):
        cutline.load_job("examples/blinds/job.toml", overrides={"quality": [{"most": 1}]})


def with_rule(rule):
    class Strict(FloatGlass):
        """Float glass with a rule of its own."""

        def problem(self):
            return attrs.evolve(super().problem(), quality_rules=[rule])

    return Strict


class LooksAhead(NoneAtTheEnds):
    def unsound_starts(self, piece, defects):
        yield from super().unsound_starts(piece, defects)
        yield from ((x - 2 * piece.length, x - piece.length + 1) for x in defects[:, 0])


class OffByOne(NoneAtTheEnds):
    def allows(self, piece, defects):
        return super().allows(attrs.evolve(piece, length=piece.length + 1), defects)


class GivesFloats(NoneAtTheEnds):
    def unsound_starts(self, piece, defects):
        return [(0.5, 1.5)]


@pytest.mark.parametrize(
    ("rule", "advice"),
    [(LooksAhead, "what lies beyond"), (OffByOne, "make the two agree"), (GivesFloats, "whole")],
)
def test_the_conformance_kit_finds_a_faulty_rule(rule, advice):
    with pytest.raises(AssertionError, match=advice):
        check_adapter(glass(), adapter=with_rule(rule()))


def test_the_line_goes_on_without_the_pieces_of_a_rule_that_fails(caplog):
    class Fragile(NoneAtTheEnds):
        quality = "fine"

        def unsound_starts(self, piece, defects):
            return [(0, 1 // 0)] if (defects[:, 4] == 2).any() else []

    problem = attrs.evolve(drawn_problem(random.Random(0), [Fragile()]), margin=(0, 0))
    job = job_of(problem, Stock("1", 40))
    with cutline.Line(job, [40]) as line:
        line.open("1", 40)
        line.scan(40, cutline.defect_array([Defect(39, 0, grade=2)]))
        cuts = line.decide().cuts
    assert {piece.product for cut in cuts for piece in cut.pieces} == {2}
    assert "adapter 'python' raised" in caplog.text
    assert "the rule 'clean ends'" in caplog.text


def test_the_default_planner_draws_no_samples_of_very_dense_clusters(monkeypatch):
    """They would take longer than the deadline, which no test can measure."""
    in_sight = []

    def futures(window, *arguments):
        in_sight.append(len(window.defects))
        return Futures(window, *arguments)

    monkeypatch.setattr("cutline.planners.sampled.Futures", futures)
    job = cutline.load_job(glass({"class": "fine", "most": 3, "within": 100}, length=12_000))
    for count, is_sampled in ((10, True), (10_000, False)):
        dice = random.Random(0)
        cluster = [Defect(6000 + dice.randrange(50), 500, grade=0) for _ in range(count)]
        assert cutline.run(job, [Stock("1", 12_000, cluster)]).summary["fall_backs"] == 0
        assert (count in in_sight) == is_sampled


def two_lanes():
    """Both lanes are cut twice. Two defects spoil the first piece of the lower lane."""
    data = glass({"class": "fine", "apart": 300, "name": "<b>spacing</b>"}, length=2800)
    data["products"], data["line"]["bridges"] = data["products"][:1], [[100, 1100, 2100]]
    job = cutline.load_job(data)
    stock = Stock("1", 2800, [Defect(600, 500, grade=0), Defect(700, 500, grade=1)])
    return cutline.run(attrs.evolve(job, given=(stock,)))


def test_scrap_is_divided_by_rule_and_grade():
    areas = ScrapCauses.of(two_lanes()).areas
    assert areas.pop(Cause("<b>spacing</b>", "fine", "seed")) == 700_000
    assert areas.pop(Cause("<b>spacing</b>", "fine", "bubble")) == 700_000
    assert list(areas.values()) == [1200 * 2800]


def test_a_scrap_cut_is_put_down_to_what_it_steps_over():
    data = glass({"class": "fine", "most": 0, "zone": "border", "border": 200}, length=1900)
    data["products"], data["line"]["bridges"] = data["products"][:1], [[100, 1100]]
    stock = Stock("1", 1900, [Defect(100, 500, grade=0), Defect(1250, 500, grade=0)])
    result = cutline.run(attrs.evolve(cutline.load_job(data), given=(stock,)))
    area = ScrapCauses.of(result).areas[Cause("at most 0 in the border", "fine", "seed")]
    assert area == result.cuts[0].length * 3200 >= 400 * 3200


def test_pointing_at_a_scrapped_lane_tells_why(browser_page, tmp_path):
    (tmp_path / "report.html").write_text(run_page(two_lanes()), "utf-8")
    browser_page.goto((tmp_path / "report.html").as_uri())
    assert "<b>spacing</b>" in browser_page.inner_text("#causes")
    x, y = browser_page.evaluate("[200 * scale, strips[0].top + (900 * thickness) / view.width]")
    browser_page.hover("#stock", position={"x": x, "y": y})
    assert "A failed here: seed, <b>spacing</b> (fine)" in browser_page.inner_text("#detail")
