"""The operator's controls: each in a browser, and the guards before them."""

import contextlib
import http.client
import json
import re
import socket
from urllib.parse import urlsplit

import openpyxl
import pytest
from playwright.sync_api import expect

import cutline
from cutline import InputError, live
from tests.framework.live.lines import count, only, order, talk, write_job

TOKEN = "sésame 100%"
HEADER = "name,length,width,class,target,due (m)\n"


@pytest.fixture
def plant(tmp_path):
    """The usual job on a longer ribbon, with a speed and three stackers."""
    path = write_job(tmp_path, length=80_000)
    text = path.read_text().replace("format = 1", "format = 3\nresolution = 1")
    path.write_text(f"{text}[run]\nspeed = 100\n[stackers]\ncount = 3\n")
    return path


@contextlib.contextmanager
def serving(launcher, path, journal, *others, token="open"):
    (file := journal.with_name("token.txt")).write_text(token + "\n", "utf-8")
    options = "--http", 0, "--operator-token-file", file, "--stale-after", 600, *others
    with launcher.start("serve", path, "--journal", journal, *options) as line:
        yield line, line.address()


def synced(line, *messages):
    """The replies to `messages`, and any that came before them."""
    line.send(*messages, {"type": "sync"})
    return list(iter(lambda: (reply := line.read())["type"] == "synced" or reply, True))


def post(address, path, body, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    content = body if isinstance(body, str) else json.dumps(body)
    headers = {"Authorization": "Bearer open"} | headers
    connection.request("POST", f"/operator/{path}", content.encode(), headers)
    response = connection.getresponse()
    answer = response.status, response.read()
    connection.close()
    return answer[0], json.loads(answer[1]) if answer[1].startswith(b"{") else None


class Operator:
    def __init__(self, page):
        self.page = page

    def row(self, name):
        return self.page.locator("#products tr").filter(has=self.page.get_by_text(name, exact=True))

    def use(self, place, button, **fields):
        place.get_by_role("button", name=button).click()
        for name, value in fields.items():
            self.page.locator(f'#fields [name="{name.replace("_", " ")}"]').fill(str(value))
        self.page.locator("#confirm").click()

    def does(self, place, button, **fields):
        self.use(place, button, **fields)
        expect(self.page.locator("#dialog")).to_be_hidden(timeout=30_000)
        expect(self.page.locator("#answer")).to_contain_text("Accepted")

    def is_refused(self, cause, place, button, **fields):
        self.use(place, button, **fields)
        expect(self.page.locator("#problem")).to_contain_text(cause, timeout=30_000)
        self.page.locator("#back").click()


def test_each_control_on_a_tablet(launcher, browser_page, plant, journal, tmp_path):
    page, operator = browser_page, Operator(browser_page)
    page.set_viewport_size({"width": 768, "height": 1024})
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    scans = list(live.simulate(cutline.load_job(plant), step=10_000))
    with serving(launcher, plant, journal, token=TOKEN) as (line, address):
        page.goto(address)
        assert count(synced(line, *scans[:3]), "B") > 1
        expect(page.locator("#add")).to_be_hidden()
        operator.is_refused("token is wrong", page, "Unlock the controls", token="guess")
        page.faults[:] = [fault for fault in page.faults if "401" not in fault]
        operator.does(page, "Unlock the controls", token=TOKEN)

        rush = {"name": "<i>Rush", "own_length": 1800, "own_width": 1500, "own_class": "plain"}
        operator.is_refused("cannot be added", page, "Add an", **rush | {"own_width": 9}, more=3)
        operator.does(page, "Add an order", **rush, more=3, priority=2, due="14:00")
        expect(operator.row("<i>Rush")).to_contain_text("14:00")
        operator.does(operator.row("A"), "Change", more=400, due=30)
        operator.does(operator.row("B"), "Broken", count=2)
        operator.is_refused("cannot be broken", operator.row("B"), "Broken", count=999)
        expect(operator.row("B")).to_contain_text("2 broken")
        operator.does(operator.row("B"), "Pause")
        operator.does(operator.row("B (paused)"), "Resume")
        stackers = page.locator("#stackers .tile")
        operator.does(stackers.nth(0), "Close rack")
        operator.does(stackers.nth(1), "Take out")
        expect(stackers.nth(1)).to_contain_text("out of service")
        replies = synced(line, *scans[3:5])
        used = {piece["stacker"] for cut in only("cut", replies) for piece in cut["pieces"]}
        assert not only("error", replies) and used and 2 not in used
        expect(page.locator("#products tr").first).to_contain_text("of 420")
        expect(page.locator("#products tr").first).to_contain_text(", late")
        operator.does(stackers.nth(1), "Put back")
        assert page.evaluate("document.documentElement.scrollWidth") == 768
        assert page.locator("#orders").evaluate("box => box.scrollWidth <= box.clientWidth")

        book = openpyxl.Workbook()
        book.active.append(["name", "length", "width", "class", "quantity"])
        book.active.append(["Late news", 1400, 1500, "plain", 2])
        book.save(tmp_path / "orders.xlsx")
        page.locator("#load").click()
        page.locator("[name=file]").set_input_files(tmp_path / "orders.xlsx")
        page.get_by_role("button", name="Preview").click()
        expect(page.locator("#preview")).to_contain_text("Late newsnew: 2 piecesAdropped")
        expect(page.locator("#preview")).to_contain_text(re.compile(r"1 new, [12] dropped"))
        assert synced(line) == [] and operator.row("Late news").count() == 0
        page.locator("#confirm").click()
        expect(operator.row("Late news")).to_contain_text("0 of 2", timeout=30_000)
        expect(operator.row("A")).to_contain_text("complete")
        replies = synced(line, *scans[5:])
        assert (count(replies, "Late news"), count(replies, "A")) == (2, 0)
        page.goto("about:blank")
        line.stdin.close()
        messages = line.wait()[1]
    assert "same" not in "".join(urls) and TOKEN not in messages
    result = live.export(plant, journal)
    assert result.summary["live"]["broken"] == {"B": 2}
    assert sum("stacker" in change for change in result.summary["live"]["changes"]) == 3
    result.write(tmp_path / "out")
    assert live.verify_export(plant, tmp_path / "out", journal) == []


def test_late_and_urgent_orders_come_first_with_their_ranges(
    launcher, browser_page, tmp_path, journal
):
    page, path = browser_page, write_job(tmp_path, length=400_000)
    page.set_viewport_size({"width": 1024, "height": 768})
    talk(path, journal)
    orders = [order(f"Usual {n}", length=1400, target=4) for n in range(6)]
    orders += [order("Urgent", target=4, priority=3), order("Late", target=50, due_in=20_000)]
    flags = "--pricing", "shadow", "--accept-changes", "--new-orders"
    with serving(launcher, path, journal, *flags) as (line, address):
        scans = list(live.simulate(cutline.load_job(path), step=9000))[:2]
        *_, status = synced(line, *orders, *scans, {"type": "status"})
        page.goto(address)
        expect(page.locator("#warnings")).to_contain_text("dropped the unfinished order for 'A'")
        rows = page.locator("#products tr")
        expect(rows.first).to_contain_text(re.compile("^Late.*, late"))
        expect(rows.nth(1)).to_contain_text("Urgent3")
        expect(rows.last).not_to_be_in_viewport()
        rows.last.scroll_into_view_if_needed()
        expect(rows.last).to_be_in_viewport()
        late = next(each for each in status["products"] if each["name"] == "Late")
        shown = re.search(r"late([\d.]+) m to ([\d.]+) m", rows.first.text_content())
        span = [late["earliest"], late["latest"]]
        assert [1000 * float(end) for end in shown.groups()] == pytest.approx(span, abs=51)
        band, mark = (rows.first.locator(part).bounding_box() for part in (".band", ".mark"))
        assert mark["x"] < band["x"] + band["width"]
        page.goto("about:blank")


def test_the_guards(launcher, job_path, journal):
    more = {"type": "product", "name": "A", "more": 1}
    with serving(launcher, job_path, journal) as (line, address):
        line.read()
        denied = [
            (401, post(address, "message", more, Authorization="Bearer opem")),
            (401, post(address, "message?token=open", more, Authorization="")),
            (403, post(address, "message", more, Origin="http://elsewhere.example")),
            (403, post(address, "message", more, Origin="null")),
            (403, post(address, "message", more, Host="elsewhere.example")),
            (400, post(address, "message", {"type": "end"})),
            (400, post(address, "message", "[")),
            (413, post(address, "message", more | {"meta": "x" * 20_000})),
            (413, post(address, "table?mode=add", "x" * 2_000_001)),
        ]
        assert [status for _, (status, _) in denied] == [status for status, _ in denied]
        for _ in "12":
            answer = post(address, "message", more | {"id": 1}, Origin=address.rstrip("/"))
            assert answer == (200, {"accepted": True})
        assert "unknown product" in post(address, "message", more | {"name": "Z"})[1]["message"]
        # The controller hears of none of it, and its lines keep their numbers.
        assert [reply["line"] for reply in synced(line, b"?\n")] == [1]
    job = cutline.load_job(job_path)  # the line was killed
    talk(job, journal, list(live.simulate(job, step=9000))[:1])
    assert live.export(job, journal).problem.products[0].target == 11


def test_without_a_token_the_page_has_no_controls(launcher, job_path, job, journal):
    with launcher.start("serve", job_path, "--journal", journal, "--http", 0) as line:
        assert post(line.address(), "login", "")[0] == 404
    with pytest.raises(InputError, match="give --http too"):
        talk(job, journal, operator_token_file=job_path)


def test_tables_while_no_controller_is_connected(launcher, plant, journal, tmp_path):
    listen = "--listen", 0, "--token-file", tmp_path / "token.txt"
    with serving(launcher, plant, journal, *listen) as (line, address):
        port = int(line.address("Listening").rpartition(":")[2])
        faults = {
            "day.csv, row 2: 'A' is on the line with another length": "A,1500,1000,fine,5,",
            "day.csv, row 3: target: 'x' is not": "A,1400,1000,fine,5,\nN,1400,1500,plain,x,",
            "day.csv, row 2: the time 2001-01-01T10:00 is": "A,1400,1000,fine,5,2001-01-01 10:00",
            "'N'": "N,1400,9,plain,5,",
            "1 to 2,000 rows": "",
        }
        for cause, rows in faults.items():
            _, answer = post(address, "table?mode=add&name=day.csv&load=1", HEADER + rows)
            assert cause in answer["message"]
        for _ in "12":
            _, answer = post(address, "table?mode=add&load=2", "Name;Qty;Due\nA;5;30 m")
            assert answer["accepted"]
        with socket.create_connection(("127.0.0.1", port)) as controller:
            controller.sendall(b'open\n{"type": "scan", "from": 0, "to": 7000, "defects": []}\n')
            with controller.makefile() as replies:
                assert [json.loads(next(replies))["type"] for _ in "12"] == ["ready", "cut"]
    products = live.export(plant, journal).problem.products
    assert [(each.target, each.due) for each in products] == [(25, 30_000), *[(None, None)] * 2]


@pytest.mark.parametrize(
    ("adapter", "amount", "table"),
    [
        ("paper", 2, "name,width,quantity\nNew,700,4"),
        ("lumber", 2, "part,length,quantity\nNew,600,4"),
        ("blinds", 9000, "name,width,drop,quantity\nNew,700,900,4"),
        ("buns", 2, "name,quantity\n{first},4"),
    ],
)
def test_each_industry_loads_a_table(launcher, tmp_path, journal, adapter, amount, table):
    path = cutline.write_starter(tmp_path / adapter, adapter, cutline.Recipe(seed=3), amount)
    job = cutline.load_job(path)
    table = table.format(first=job.problem.products[0].name)
    with serving(launcher, path, journal) as (line, address):
        for load in "12":  # the second time, all its products are on the line
            _, answer = post(address, f"table?mode=replace&load={load}", table)
            assert answer["accepted"], answer
        synced(line, *live.simulate(job))
    targets = {p.name: p.target for p in live.export(job, journal).problem.products if p.target}
    assert targets == {answer["steps"][0]["name"]: 4}
