"""Products that are added, changed and retired while the line runs."""

import importlib.util
import json
import os
import queue
import threading
from contextlib import contextmanager

import pytest

import cutline
from cutline import live
from cutline.live.service import product_list
from cutline.loop.carry import _adapter_state
from cutline.plugins import registry
from tests.framework.live.lines import (
    ROOT,
    count,
    cuts_of_run,
    encoded,
    only,
    order,
    scan,
    talk,
)

PATIENT = {"run.deadline": 600}


@pytest.fixture(scope="module")
def job(job_path):
    return cutline.load_job(job_path, overrides=PATIENT)


@pytest.fixture(scope="module")
def scans(job):
    return list(live.simulate(job, step=2500))


def retire(name):
    return {"type": "product", "name": name, "retire": True}


def test_a_product_added_before_the_first_scan_is_cut_as_if_the_job_listed_it(job, journal, scans):
    entry = {key: value for key, value in order(target=6).items() if key != "type"}
    listed = cutline.load_job(job.file.data | {"products": [*job.file.data["products"], entry]})
    assert talk(job, journal, [order(target=6), *scans])[1:] == cuts_of_run(listed)


def test_an_order_passes_through(job, journal, scans, tmp_path):
    new = order(target=3, priority=1, due=24_000)
    messages = [*scans[:4], new, *scans[4:13], retire("N"), retire("A")]
    replies = talk(job, journal, [*messages, *scans[13:]])
    assert (only("error", replies), count(replies, "N")) == ([], 3)
    assert talk(job, journal, resend_after=0)[1:] == replies[1:]
    result = live.export(job, journal)
    assert result.summary["made"] == {name: count(replies, name) for name in "ABCN"}
    assert result.summary["scrap_bound"] <= result.summary["scrap_area"]
    changes = result.summary["live"]["changes"]
    assert [(c["name"], "retired" in c) for c in changes] == [("N", 0), ("N", 1), ("A", 1)]
    assert not count([c for c in replies[1:] if c["seq"] > changes[-1]["after_seq"]], "A")
    assert live.verify_export(job, result.write(tmp_path / "out"), journal) == []


def test_a_restart_after_each_line_changes_no_cut(job, journal, scans, tmp_path):
    change = {"type": "product", "name": "N", "due": 30_000, "priority": 2, "pack": 2}
    messages = [*scans[:4], order(target=5), scans[4], change, *scans[5:8], retire("B"), *scans[8:]]
    lives = [cut for message in messages for cut in talk(job, journal, [message])[1:]]
    assert lives == talk(job, tmp_path / "unbroken.db", messages)[1:]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (order(width=1234), "no bridge has two wheels 1234 mm apart"),
        (order(length=9000), "longer than the look-ahead"),
        (order(**{"class": "plane"}), "did you mean 'plain'?"),
        (order(lenght=5), "did you mean 'length'?"),
        (order(length=-1), "length must be above 0"),
        (order(length=[1]), "expected a number"),
        (order(pack=0), "pack must be above 0"),
        (order(priority=0.5), "a whole number"),
        ({"type": "product", "name": "N", "length": 1800}, "'width' is missing"),
        (order("B"), "another length"),
        ({"type": "product", "name": "A", "traget": 1}, "did you mean 'target'?"),
        (retire("N"), "unknown product"),
        (retire("A") | {"target": 1}, "the name alone"),
    ],
)
def test_a_refused_product_changes_nothing(job, journal, scans, message, cause):
    replies = talk(job, journal, [*scans[:4], message, *scans[4:7]])
    (error,) = only("error", replies)
    assert (error["line"], cause in error["message"]) == (5, True), error
    assert only("cut", replies) == cuts_of_run(job)[: len(replies) - 2]
    assert live.export(job, journal).summary["live"]["changes"] == []


def test_repeats_do_no_harm_and_a_retired_name_is_not_used_again(job, journal):
    again = [order(target=2), order(target=2), retire("N"), retire("N"), order(target=2)]
    (error,) = only("error", talk(job, journal, again))
    assert (error["line"], "is retired" in error["message"]) == (5, True)


def test_the_last_product_stays(job, journal):
    (error,) = only("error", talk(job, journal, map(retire, "ABC")))
    assert "'C' is the last product" in error["message"]


def test_retired_orders_count_toward_no_limit(job, journal, monkeypatch):
    monkeypatch.setattr("cutline.jobs.limits.PRODUCTS", 4)
    passing = [each for name in "NOP" for each in (order(name, target=1), retire(name))]
    (error,) = only("error", talk(job, journal, [*passing, order("Q"), order("R")]))
    assert (error["line"], "limit of 4" in error["message"]) == (8, True)


def test_a_product_that_the_job_pauses_can_be_resumed(job_path, journal, scans):
    job = cutline.load_job(job_path, overrides={"products.A.active": False})
    replies = talk(job, journal, [{"type": "product", "name": "A", "active": True}, *scans])
    assert count(replies, "A")


@contextmanager
def running(job, journal):
    """A service on a thread: a function that sends, and the queue of its replies."""
    (theirs, ours), replies = os.pipe(), queue.SimpleQueue()

    class Sink:
        def write(self, data):
            replies.put(json.loads(data))
            return len(data)

        def flush(self):
            pass

    with os.fdopen(theirs, "rb") as source:
        options = {"source": source, "sink": Sink()}
        thread = threading.Thread(target=live.serve, args=(job, journal), kwargs=options)
        thread.start()

        def send(*messages):
            """The replies up to `synced`."""
            os.write(ours, encoded([*messages, {"type": "sync"}]))
            found = [replies.get(timeout=100)]
            while found[-1]["type"] != "synced":
                found.append(replies.get(timeout=100))
            return found

        try:
            yield send, replies
        finally:
            os.close(ours)
            thread.join()


@pytest.fixture
def gate(monkeypatch):
    """No preparation ends until it is set."""
    event, prepared = threading.Event(), product_list._prepared
    monkeypatch.setattr(
        product_list, "_prepared", lambda *given: event.wait(100) and prepared(*given)
    )
    monkeypatch.setattr("cutline.live.service.product_handler._GRACE", 0)
    return event


def test_cuts_go_on_while_a_product_is_prepared(job, journal, scans, gate, tmp_path):
    with running(job, journal) as (send, replies):
        more = {"type": "product", "name": "N", "target": 2}
        *cuts, synced = send(*scans[:4], order(target=9), more, order("O", width=7), *scans[4:8])[
            1:
        ]
        assert cuts == cuts_of_run(job)[: len(cuts)]
        assert (synced["scanned"], synced["preparing"]) == (20_000, ["N", "O"])
        live.backup(journal, tmp_path / "crashed.db")
        gate.set()
        assert replies.get(timeout=100)["line"] == 7  # with no further input
        rest = send(*scans[8:])
    assert (count(rest, "N"), rest[-1]["preparing"]) == (2, [])
    # What waited is in the journal, so a restart does not lose it.
    *after, error = talk(job, tmp_path / "crashed.db")
    assert (len(after), error["line"], "'O' cannot be added" in error["message"]) == (1, 0, True)
    assert talk(job, tmp_path / "crashed.db", scans)[1:] == rest[:-1]


@pytest.mark.parametrize(
    ("adapter", "amount", "keys"),
    [
        ("lumber", 12, {"length": 450, "target": 2, "value": 1e6, "priority": 1}),
        ("paper", 6, {"width": 430, "quantity": 2, "priority": 1}),
        ("blinds", 20_000, {"width": 700, "drop": 900, "target": 2}),
    ],
)
def test_each_industry_takes_and_retires_orders(tmp_path, journal, adapter, amount, keys):
    path = cutline.write_starter(tmp_path / adapter, adapter, cutline.Recipe(seed=3), amount)
    job = cutline.load_job(path, overrides=PATIENT)
    messages, first = list(live.simulate(job)), job.problem.products[0].name
    added = {"type": "product", "name": "New", **keys}
    half = len(messages) // 3
    replies = talk(job, journal, [*messages[:half], added, retire(first), *messages[half:]])
    assert (only("error", replies), count(replies, "New")) == ([], 2)
    result = live.export(job, journal)
    assert result.made["New"] == 2
    assert type(result.job.adapter) is type(job.adapter)
    assert live.verify_export(job, result.write(tmp_path / "out"), journal) == []


def test_a_blind_that_is_too_wide_is_refused(tmp_path, journal):
    job = cutline.load_job(cutline.write_starter(tmp_path, "blinds", cutline.Recipe(), 9000))
    wide = {"type": "product", "name": "N", "width": 9000, "drop": 900}
    assert "cannot be cut" in talk(job, journal, [wide])[1]["message"]


def test_an_industry_without_a_list_of_products(tmp_path, journal):
    job = cutline.load_job(cutline.write_starter(tmp_path, "buns", cutline.Recipe(), 2))
    assert "no list of products" in talk(job, journal, [order()])[1]["message"]


def test_a_released_plugin_takes_orders(journal, monkeypatch):
    folder = ROOT / "tests/released/data/steel-coil"
    spec = importlib.util.spec_from_file_location("coil", folder / "cutline_steel_coil.py")
    spec.loader.exec_module(plugin := importlib.util.module_from_spec(spec))
    find = type(registry()).find

    def with_coil(self, kind, name):
        return plugin.SteelCoil if name == "steel-coil" else find(self, kind, name)

    monkeypatch.setattr(type(registry()), "find", with_coil)
    job = cutline.load_job(folder / "job.toml", overrides=PATIENT)
    added = {"type": "product", "name": "Lid", "length": "0.9 m", "target": 4, "due": 40_000}
    replies = talk(job, journal, [scan(0, 20_000), added, retire("Panel"), scan(20_000, 60_000)])
    assert count(replies, "Lid") == live.export(job, journal).made["Lid"] == 4


def test_what_an_adapter_keeps_by_product_moves_with_the_products():
    start = {"cuts": 0, "by_place": [0, 0, 0], "by_name": dict.fromkeys("ABC", 0), "log": []}
    now = {"cuts": 6, "by_place": [1, 2, 3], "by_name": {"A": 1, "B": 2, "C": 3}, "log": [7]}
    fresh = start | {"by_place": [0] * 3, "by_name": dict.fromkeys("ACN", 0)}
    moved = {"cuts": 6, "by_place": [1, 3, 0], "by_name": {"A": 1, "C": 3, "N": 0}, "log": [7]}
    assert _adapter_state(now, start, fresh, [0, 2, None], 3) == moved


def test_a_product_of_any_length_is_counted_by_length(job_path, journal, tmp_path):
    rules = {"line.max_cut": 4000, "stackers.count": 2, "products.A.target": 0, "resolution": 10}
    job = cutline.load_job(job_path, overrides=PATIENT | rules)
    strip = {"type": "product", "name": "S", "min_length": 900, "max_length": 2500, "width": 1000}
    about, broken = {"type": "product", "name": "S"}, {"type": "broken", "product": "S"}
    messages = [
        strip | {"target_length": 6000, "priority": 1},
        *map(retire, "BC"),
        scan(0, 14_000),
        about | {"target": 3},
        broken,
        broken | {"length": 1000, "count": 2},
        about | {"target_length": 10_000, "value_per_length": 2},
    ]
    first = talk(job, journal, messages)
    assert [error["line"] for error in only("error", first)] == [5, 6]
    rest = talk(job, journal, [scan(14_000, 40_000)])
    lengths = [sum(p["length"] for c in only("cut", r) for p in c["pieces"]) for r in (first, rest)]
    assert lengths == [6000, 6000]
    summary = live.export(job, journal).summary
    assert (summary["made_length"], summary["target_length"]) == ({"S": 12_000}, {"S": 10_000})
    assert (summary["live"]["broken"], summary["unmet"]) == ({"S": 2000}, {})
    assert summary["value"] == pytest.approx(6000 * 1000 + 6000 * 2)
    late = live.export(job, journal, from_seq=rest[1]["seq"])
    assert late.summary["target_length"] == {"S": 6000}
    assert live.verify_export(job, late.write(tmp_path / "out"), journal) == []
