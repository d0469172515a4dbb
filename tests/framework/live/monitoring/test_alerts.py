"""Alerts in the protocol, on standard error, in the health check and metrics, and on the page."""

import json

import pytest
from playwright.sync_api import expect

import cutline
from cutline import live
from tests.framework.live.lines import count, only, order, scan, talk, write_job
from tests.framework.live.page.test_web import fetch, serving

ORDERS_ONLY = {"products.A.target": 60, "products.B.target": 0, "products.C.target": 0}
FAILING = """
from cutline.planners.sampled import Sampled
plan = Sampled.plan
Sampled.plan = lambda self, window: 1 / 0 if 2 <= window.decision < 6 else plan(self, window)
"""


def clean(start, to):
    return [scan(x, x + 2000) for x in range(start, to, 2000)]


def told(replies):
    return [(each["alert"], each["active"]) for each in only("alert", replies)]


@pytest.fixture
def path(tmp_path):
    return write_job(tmp_path, length=10**6)


def test_an_alert_comes_before_and_when_the_last_target_is_met(path, journal, tmp_path, caplog):
    job = cutline.load_job(path, overrides=ORDERS_ONLY)
    replies = talk(job, journal, clean(0, 50_000), alerts=True, warn_within=10_000)
    running_out, _, nothing = (replies.index(alert) for alert in only("alert", replies))
    assert told(replies) == [
        ("orders-running-out", True),
        ("orders-running-out", False),
        ("nothing-wanted", True),
    ]
    # Three pieces take 1,400 mm, so 10 m hold 21.
    assert 60 - 21 <= count(replies[:running_out], "A") <= 60 - 18
    assert count(replies[: nothing - 2], "A") < count(replies[:nothing], "A") == 60
    assert "alert nothing-wanted: Nothing is wanted, so the ribbon goes to scrap" in caplog.text
    # A restart says what stands, and a new order ends it.
    after = talk(job, journal, [order(target=900)], alerts=True)
    assert told(after) == [("nothing-wanted", True), ("nothing-wanted", False)]
    assert talk(job, tmp_path / "quiet.db", clean(0, 50_000)) == [
        reply for reply in replies if reply["type"] != "alert"
    ]


def test_an_order_that_will_be_late_is_named_in_time(path, journal):
    job, due = cutline.load_job(path, overrides={"products.A.target": 0}), 40_000
    orders = [order("Rush", target=100, due=due), order("Easy", target=2, due=900_000)]
    later = {"type": "product", "name": "Rush", "due": 800_000}
    replies = talk(job, journal, [*orders, *clean(0, 20_000), later], alerts=True)
    late = [(a["product"], a["active"]) for a in only("alert", replies) if "product" in a]
    assert late == [("Rush", True), ("Rush", False)]


def test_a_day_that_goes_to_plan_has_no_alert(job, journal):
    planned = cutline.load_job(job.file.path, overrides={"objective.targets": "first"})
    assert told(talk(planned, journal, live.simulate(planned), alerts=True)) == []


def test_the_page_health_and_metrics_show_each_alert(launcher, browser_page, path, journal):
    page, changes = browser_page, [f"--set={key}={value}" for key, value in ORDERS_ONLY.items()]
    options = *changes, "--warn-within", 10_000
    with serving(launcher, path, journal, 600, *options, prelude=FAILING) as line:
        page.goto(address := line.address())

        def shows(kind, words, *messages):
            line.send(*messages, {"type": "sync"})
            while line.read()["type"] != "synced":
                pass
            expect(page.locator(f"#alerts .{kind}")).to_contain_text(words)
            health = json.loads(fetch(address, "/health")[1])
            assert kind in [alert["alert"] for alert in health["alerts"]]
            metric = f'cutline_alerts{{alert="{kind}"}} 1.0'
            assert any(metric in fetch(address, "/metrics")[1] for _ in range(5000))
            return health["status"]

        assert shows("fall-backs", "ZeroDivisionError", *clean(0, 16_000)) == "running"
        expect(page.locator("#condition")).to_have_text("Running, 1 alert")
        hurry = {"type": "product", "name": "A", "due": 15_000}
        shows("order-late", "'A' is due at 15 m", hurry, *clean(16_000, 18_000))
        expect(page.locator("#products .late")).to_contain_text("m, late")
        shows("orders-running-out", "will run out in about", *clean(18_000, 28_000))
        assert shows("nothing-wanted", "goes to scrap", *clean(28_000, 120_000)) == "scrapping"
        expect(page.locator("#condition")).to_have_text("Scrapping")
        expect(page.locator("#recent-scrap")).to_have_text("100.0%")
        expect(page.locator("#scrap")).not_to_have_text("100.0%")
        page.goto("about:blank")


def test_the_page_shows_the_stackers_and_what_comes_next(launcher, browser_page, path, journal):
    page, options = browser_page, ("--set=stackers.count=1", "--set=stackers.opening=listed")
    orders = [f"--set=products.{name}.target=50" for name in "ABC"]
    with serving(launcher, path, journal, 600, *options, *orders) as line:
        page.goto(line.address())
        line.send({"type": "product", "name": "A", "pack": 20}, scan(0, 7000))
        expect(page.locator("#stackers .tile")).to_have_text(["Stacker 1A3 of 20"])
        expect(page.locator("#queue")).to_have_text("Next: B, C.")
        page.goto("about:blank")


def test_stackers_that_will_not_come_free_are_told(path, journal):
    one = {"products.A.target": 0, "products.C.target": 0, "stackers.count": 1}
    job = cutline.load_job(path, overrides=one | {"objective.targets": "first"})
    shut_out = talk(job, journal, [*clean(0, 12_000), order(target=6)], alerts=True)
    assert told(shut_out) == [("order-late", True)]
    assert "Give 'B' a pack" in only("alert", shut_out)[0]["message"]
    paused = talk(job, journal, [{"type": "product", "name": "B", "active": False}], alerts=True)
    assert told(paused)[-1] == ("nothing-wanted", True)
