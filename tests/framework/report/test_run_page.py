import itertools
import re

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cutline
from cutline.loop.decision import Decision
from cutline.model import Cut, Piece, Product, Stock, defect_array
from cutline.report.chart import ticks
from cutline.report.run import run_page
from cutline.report.run_charts import RunCharts
from cutline.runs.result import Result
from tests.support import glass_job

HOSTILE = "</script><img src=x onerror=alert(1)>"
PIXEL = """([x, y]) => '#' + [...document.getElementById('stock').getContext('2d')
    .getImageData(x, y, 1, 1).data].slice(0, 3).map(c => c.toString(16).padStart(2, 0)).join('')"""


def regular(lengths, names=("A", "B"), width=3000, look_ahead=9000, defects=(), **decided):
    """Every 2,000 mm: a cut of 1,500 with one piece over half the width, then 500 of scrap."""
    job = glass_job(planner="exact")
    job.adapter.bound = lambda *_: None
    products = tuple(Product(name, 1500 * (width // 2)) for name in names)
    rules = attrs.evolve(job.problem.rules, look_ahead=look_ahead)
    problem = attrs.evolve(job.problem, products=products, width=width, rules=rules)
    problem = attrs.evolve(problem, configurations=())
    stocks = [Stock(f"S{n}", size, defect_array(defects)) for n, size in enumerate(lengths, 1)]
    turn, decisions = itertools.cycle(range(len(names))), []
    for stock in stocks:
        for x in range(0, stock.length, 2000):
            piece = Piece(next(turn), x, 0, 1500, width // 2)
            cuts = Cut(stock.name, x, 1500, "one", (piece,)), Cut(stock.name, x + 1500, 500)
            decisions.append(Decision(cuts, **{"milliseconds": 1.0, "status": "optimal"} | decided))
    return Result(job, tuple(stocks), tuple(decisions), problem)


@pytest.fixture
def show(browser_page, tmp_path):
    def open_page(result):
        (tmp_path / "report.html").write_text(run_page(result), "utf-8")
        browser_page.goto((tmp_path / "report.html").as_uri())
        return browser_page

    return open_page


def test_a_real_run_shows_its_figures(show):
    result = cutline.run(glass_job(targets={"A": 5, "B": 900}, planner="exact"))
    page, made = show(result), result.made
    assert page.inner_text(".lead") == result.headline()
    assert f"B by {900 - made['B']}. The ribbon could not" in page.inner_text("#unmet")
    assert "A (" not in page.inner_text("#unmet")
    row = page.locator("#production tr").nth(2).locator("td").all_inner_texts()
    assert row[:4] == ["B", str(made["B"]), "900", str(900 - made["B"])]
    shown = page.inner_text(".tiles").split("less than ")[1].split()[0]
    assert abs(float(shown) - result.summary["scrap_bound"] / 1e6) < 0.051
    assert page.locator("#readings .legend span").all_inner_texts() == ["A", "B"]
    seeds = (result.stocks[0].defects[:, 4] == 0).sum()
    assert f"seed ({seeds})" in page.inner_text("#grades")


def test_twelve_kilometres_are_drawn_to_scale_and_pan_to_the_end(show):
    page = show(regular([12_000_000], defects=[(6_000_750, 2250, 1, 1, 1)]))
    assert page.inner_text("#place").startswith("0 m to")
    page.fill("#target", "6000")
    page.press("#target", "Enter")
    assert page.inner_text("#place").startswith("6,000 m to")
    page.evaluate("new Promise(requestAnimationFrame)")

    def at(x, y):  # the ribbon is 145 pixels wide, under a label of 24
        return [x * 145 / 3000, 24 + y * 145 / 3000]

    spots = [(200, 200), (2200, 200), (200, 2800), (1750, 200), (750, 2250)]
    colours = [page.evaluate(PIXEL, at(*spot)) for spot in spots]
    assert colours == ["#7fb2e5", "#f4b860", "#e3e5e8", "#b4bac2", "#0b6b45"]
    page.hover("#stock", position=dict(zip("xy", at(750, 2250), strict=True)))
    assert page.inner_text("#detail").startswith("bubble at x = 6,000,750 mm, y = 2,250 mm · scrap")

    box = page.locator("#stock").bounding_box()
    page.mouse.move(box["x"] + 400, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 400 - 145, box["y"] + 60)
    page.mouse.up()
    assert page.inner_text("#place").startswith("6,003 m to")
    page.press("#stock", "End")
    assert "to 12,000 m of 12,000 m" in page.inner_text("#place")
    page.click("#overview", position={"x": box["width"] / 4, "y": 20})
    assert re.match(r"2,9\d\d", page.inner_text("#place"))


def test_thousands_of_short_stocks_and_hundreds_of_products(show):
    names = [f"P{number}" for number in range(300)]
    readings = dict.fromkeys(names, 1.0)
    page = show(regular([4000] * 3000, names, width=150, look_ahead=None, readings=readings))
    first = page.inner_text("#place")
    last = int(re.match(r"ribbon S1 to S(\d+) \(3,000 in all\)", first)[1])
    page.click("#on")
    assert page.inner_text("#place").startswith(f"ribbon S{last + 1} to")
    page.click("#back")
    assert page.inner_text("#place") == first
    page.fill("#target", "S2999")
    page.press("#target", "Enter")
    assert "to S3000" in page.inner_text("#place")
    assert "10 of 300" in page.inner_text("#readings h2")
    assert "no hindsight bound" in page.inner_text("#scrap")


def test_users_text_stays_text_and_incidents_lead_to_their_place(show):
    trouble = {"fault": HOSTILE, "time_limited": True, "readings": {HOSTILE: 0.5}}
    page = show(regular([400_000], [HOSTILE], **trouble))
    assert page.locator("img").count() == 0
    for section in ("#drawing", "#production", "#readings", "#incidents"):
        assert HOSTILE in page.inner_text(section)
    assert "the first 100 of 200" in page.inner_text("#incidents h2")
    assert "200 decisions hit a time limit" in page.inner_text("main")
    page.click("#incidents a >> nth=50")
    assert page.inner_text("#place").startswith("100 m to")


def test_an_adapters_drawing_replaces_the_plain_view():
    result = regular([4000])
    assert "<canvas" in run_page(result)
    result.job.adapter.drawing = lambda _: "<svg id='own'></svg>"
    page = run_page(result)
    assert "<svg id='own'>" in page
    assert "<canvas" not in page


def test_scrap_is_left_out_where_the_trade_has_its_own_measure():
    result = regular([4000] * 3, look_ahead=None)
    assert "Cumulative scrap" in run_page(result)
    result.job.adapter.headline = lambda _: "Cost 12."
    page = run_page(result)
    assert "Cost 12." in page
    assert "<b>3 ribbons</b>" in page
    assert "Cumulative scrap" not in page
    assert "Scrap<b>" not in page


@pytest.mark.parametrize("length", [0, 2000])
def test_a_run_without_decisions(show, length):
    page = show(regular([length], milliseconds=None, status=None))
    assert "nothing to decide" in page.inner_text("#times")


def test_charts_end_at_the_total_and_keep_the_slowest_decision():
    result = regular([2_000_000], readings={"alpha": 0.5, "cycle": 400, "bad": float("nan")})
    decisions = list(result.decisions)
    decisions[617] = attrs.evolve(decisions[617], milliseconds=50.0)
    charts = RunCharts(attrs.evolve(result, decisions=tuple(decisions)))

    def highest(chart, stroke):
        (bottom, _), (top, label) = chart.y_ticks[0], chart.y_ticks[-1]
        y = min(float(point.split(",")[1]) for point in chart.strokes[stroke].points.split())
        return float(label.replace(",", "")) * (bottom - y) / (bottom - top)

    assert highest(charts.scrap(None), 0) == pytest.approx(1000 * (6 - 2.25), rel=1e-3)
    assert highest(charts.times(), 1) == pytest.approx(50, rel=1e-3)
    assert [title.split()[0] for title, _ in charts.readings()] == ["alpha", "cycle"]


@given(st.floats(-1e15, 0), st.floats(0, 1e15))
def test_ticks_are_few_and_span_the_data(low, high):
    levels = ticks(low, high)
    slack = 1e-8 * (levels[-1] - levels[0])
    assert 2 <= len(levels) <= 9
    assert levels[0] - slack <= low
    assert high <= levels[-1] + slack
