import http.client
import json
import re
import socket
import sys
import time
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from prometheus_client.parser import text_string_to_metric_families

import cutline
from cutline import InputError, live
from tests.framework.live.lines import scan, talk, write_job

NAME = "<script>alert(1)</script>"
FAILING = """
from cutline.planners.sampled import Sampled
plan = Sampled.plan
Sampled.plan = lambda self, window: 1 / 0 if window.decision == 2 else plan(self, window)
"""


def fetch(address, path, method="GET"):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=20)
    connection.request(method, path)
    response = connection.getresponse()
    answer = response.status, response.read().decode()
    connection.close()
    return answer


def health(address, status):
    """The code and the body, once the line has that status."""
    for _ in range(400):
        code, text = fetch(address, "/health")
        if json.loads(text)["status"] == status:
            break
        time.sleep(0.02)
    return code, json.loads(text)


def serving(launcher, path, journal, stale_after, *others, **more):
    options = "--journal", journal, "--http", 0, "--stale-after", stale_after, *others
    return launcher.start("serve", path, *options, **more)


def test_the_page_follows_a_running_line(launcher, browser_page, tmp_path, journal):
    page, path = browser_page, write_job(tmp_path, name=NAME)
    scans = list(live.simulate(cutline.load_job(path), step=4000))
    with serving(launcher, path, journal, 1.5, prelude=FAILING) as line:
        page.goto(line.address())
        line.read()

        def picture():
            return page.evaluate("document.getElementById('stock').toDataURL()")

        def cuts_after(*messages):
            line.send(*messages, b"?\n")  # the error marks the end of the cuts
            cuts = []
            while (reply := line.read())["type"] == "cut":
                cuts.append(reply)
            return cuts

        cuts = cuts_after(*scans[:4])
        expect(page.locator("#cuts .latest td").first).to_have_text(str(cuts[-1]["seq"]))
        expect(page.locator("#cuts .planned").first).to_be_visible()
        expect(page.locator("#fall-backs")).to_have_text("1")
        expect(page.locator("#fault")).to_contain_text("ZeroDivisionError")
        expect(page.locator("#refusal")).to_contain_text("Input line 5 was refused")
        pieces = [piece for cut in cuts for piece in cut["pieces"]]
        sound = sum(piece["length"] * piece["width"] for piece in pieces)
        scrap = 1 - sound / (3200 * sum(cut["length"] for cut in cuts))
        expect(page.locator("#scrap")).to_have_text(f"{scrap:.1%}")
        expect(page.locator("#products tr").nth(2)).to_contain_text(NAME)

        expect(page.get_by_role("alert")).to_contain_text("No new scan for", timeout=10_000)
        before = picture()
        cuts_after({"type": "product", "name": "A", "target": 1234}, *scans[4:6])
        expect(page.get_by_role("alert")).to_be_hidden()
        expect(page.locator("#products tr").first).to_contain_text("1,234")
        page.wait_for_timeout(100)
        assert picture() != before

        cuts_after(*scans[6:])
        expect(page.locator("#condition")).to_have_text("Ended")
        assert page.faults == []
        line.stdin.close()
        assert line.wait()[0] == 0
        expect(page.get_by_role("alert")).to_contain_text("No contact")
        page.goto("about:blank")
        page.faults[:] = [fault for fault in page.faults if "net::ERR_" not in fault]


def test_health_and_metrics(launcher, job_path, journal):
    with serving(launcher, job_path, journal, 0.7) as line:
        address = line.address()
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", address)
        line.read()
        assert health(address, "stale")[0] == 503
        line.send(b"?\n", scan(0, 7000))
        _, cut = line.read(), line.read()
        code, body = health(address, "running")
        assert (code, body["seq"], body["scanned"]) == (200, 1, 7000)
        families = text_string_to_metric_families(fetch(address, "/metrics")[1])
        samples = {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}
        for name in ("cuts_total", "refused_lines_total", "latency_seconds_count"):
            assert samples[f"cutline_{name}",] == 1
        assert sum(samples["cutline_pieces_total", name] for name in "ABC") == len(cut["pieces"])
        assert samples["cutline_target", "A"] == 10
        for path in ("/", "/state", "/health", "/metrics"):
            assert fetch(address, path, "POST")[0] == 405


def test_browsers_that_never_read_hold_up_no_cut(launcher, job, job_path, journal):
    with serving(launcher, job_path, journal, 60) as line:
        address = line.address()
        stalled = [socket.create_connection(("127.0.0.1", urlsplit(address).port)) for _ in "ab"]
        stalled[0].sendall(b"GET / HTTP/1.1\r\nHost: line\r\n\r\n" * 1000)  # 14 MB of answers
        stalled[1].sendall(b"GET /state HT")
        line.send(*live.simulate(job))
        while (reply := line.read()).get("x", 0) + reply.get("length", 0) < 40_000:
            pass
        assert health(address, "ended")[1]["seq"] == reply["seq"]
        line.stdin.close()
        assert line.wait() == (0, f"Stopped after cut {reply['seq']}.\n")
        for connection in stalled:
            connection.close()


def test_a_port_in_use(job, journal):
    with socket.create_server(("127.0.0.1", 0)) as ours, pytest.raises(InputError, match="--http"):
        talk(job, journal, http=ours.getsockname()[1])


def test_without_the_extra(job, journal, monkeypatch):
    monkeypatch.delitem(sys.modules, "cutline.live.page.web", raising=False)
    monkeypatch.setitem(sys.modules, "aiohttp", None)
    with pytest.raises(InputError, match=r"pip install 'cutline\[http\]'"):
        talk(job, journal, http=0)
    assert talk(job, journal)[0]["type"] == "ready"
