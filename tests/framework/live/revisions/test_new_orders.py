"""Tomorrow's table on a line that has run today, and orders that count from now."""

import re

import pytest

import cutline
from cutline import InputError, live
from tests.framework.live.lines import count, only, order, talk, write_job

NEW = {"accept_changes": True, "new_orders": True}


def day(folder, terms):
    """The usual job on 120 m of ribbon, with these terms for A."""
    path = write_job(folder, length=120_000)
    text = path.read_text().replace("format = 1", "format = 3\nresolution = 1")
    path.write_text(text.replace("target = 30", terms))
    return cutline.load_job(path)


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    return list(live.simulate(day(tmp_path_factory.mktemp("day"), "target = 1"), step=10_000))


def product(name="A", **keys):
    return {"type": "product", "name": name, **keys}


def cut_length(replies):
    return sum(cut["length"] for cut in only("cut", replies))


def terms(job, journal, name="A", **stretch):
    products = live.export(job, journal, **stretch).problem.products
    return next((each.target, each.due) for each in products if each.name == name)


def test_new_orders_count_from_now_and_only_once(tmp_path, journal, scans, caplog):
    today = day(tmp_path, "target = 6, due = 25_000")
    messages = [
        *scans[:4],
        order("Rush", target=500),
        product(target=900),
        product("C", retire=True),
    ]
    first = talk(today, journal, messages)
    seq = only("cut", first)[-1]["seq"]
    tomorrow = day(tmp_path, "target = 5, due = 25_000")
    second = talk(tomorrow, journal, scans[4:6], **NEW)
    assert re.findall(r"order for '(\w+)', which lacked (\d+)", caplog.text) == [
        ("A", "894"),
        ("Rush", "500"),
    ]
    # The same command again, as after a crash.
    second += talk(tomorrow, journal, scans[4:], **NEW)
    assert "already taken as new" in caplog.text
    assert (count(second, "A"), count(second, "Rush")) == (5, 0)
    assert count(second, "C")
    assert terms(tomorrow, journal) == (11, cut_length(first) + 25_000)
    assert terms(tomorrow, journal, from_seq=seq + 1) == (5, 25_000)
    assert terms(tomorrow, journal, to_seq=seq) == (900, 25_000)
    result = live.export(tomorrow, journal, from_seq=seq + 1)
    assert result.summary["unmet"] == result.summary["late"] == {}
    assert "which lacked 500" in result.summary["live"]["changes"][-1]["changes"][-1]
    result.write(tmp_path / "out")
    assert live.verify_export(tomorrow, tmp_path / "out", journal) == []


def test_an_unchanged_table_can_be_new_and_a_later_edit_counts_from_there(tmp_path, journal, scans):
    job = day(tmp_path, "target = 4, due = 25_000")
    assert count(talk(job, journal, scans[:4]), "A") == 4
    later = talk(job, journal, scans[4:6], **NEW)
    later += talk(
        day(tmp_path, "target = 7, due = 25_000"), journal, scans[6:], accept_changes=True
    )
    assert count(later, "A") == 7
    with pytest.raises(InputError, match="--accept-changes too"):
        talk(job, journal, new_orders=True)


def test_an_edit_warns_of_what_is_met_or_past(tmp_path, journal, scans, caplog):
    talk(day(tmp_path, "target = 6, due = 25_000"), journal, scans[:4])
    talk(day(tmp_path, "target = 5, due = 25_000"), journal, accept_changes=True)
    assert "the target of 'A', 5 pieces, is already met: 6 pieces are cut" in caplog.text
    assert "the due point of 'A', 25 m, is past" in caplog.text
    caplog.clear()
    talk(day(tmp_path, "target = 9, due = 99_000"), journal, accept_changes=True)
    assert "--new-orders" not in caplog.text


def test_more_and_due_in(tmp_path, journal, scans):
    job = day(tmp_path, "target = 4, due = 20_000")
    here = cut_length(talk(job, journal, scans[:4]))
    twice = [product(more=3, due_in=30_000, id=1), order(more=2, due_in=50_000, id=2)] * 2
    refused = {
        "more or target, not both": product(more=1, target=9),
        "due_in or due, not both": product(due_in=1, due=9),
        "whole number of pieces": product(more=1.5),
        "more must be above 0": product(more=0),
        "'B' is a filler": product("B", more=1),
        "unknown product": product("Z", more=1),
    }
    replies = talk(job, journal, [*twice, *refused.values()])
    for cause, error in zip(refused, only("error", replies), strict=True):
        assert cause in error["message"]
    replies = talk(job, journal, scans[4:])
    assert (count(replies, "A"), count(replies, "N")) == (3, 2)
    assert terms(job, journal) == (7, here + 30_000)
    assert terms(job, journal, "N") == (2, here + 50_000)


@pytest.mark.parametrize(
    ("adapter", "amount"), [("paper", 6), ("lumber", 8), ("blinds", 20_000), ("buns", 6)]
)
def test_each_industry_takes_new_orders(tmp_path, journal, adapter, amount):
    path = cutline.write_starter(tmp_path / adapter, adapter, cutline.Recipe(seed=3), amount)
    job = cutline.load_job(path, pricing="shadow" if adapter == "blinds" else None)
    messages = list(live.simulate(job))
    first = talk(job, journal, messages[: len(messages) // 2])
    own = next(each for each in job.problem.products if count(first, each.name))
    raised = [product(own.name, more=2, due_in=3)] * (own.target is not None)
    assert not only("error", talk(job, journal, [*raised, *messages], **NEW))
    last = live.export(job, journal).summary["live"]["seq"]
    again = talk(job, journal, [*live.simulate(job, prefix="again-")])
    assert not only("error", again)
    assert all(cut["stock"].startswith("again-") for cut in only("cut", again))
    result = live.export(job, journal, from_seq=first[-1]["seq"] + 1, to_seq=last)
    targets = {each.name: each.target for each in job.problem.products}
    expected = targets | {own.name: own.target and own.target + 2}
    assert {each.name: each.target for each in result.problem.products} == expected
    result.write(tmp_path / "out")
    assert live.verify_export(job, tmp_path / "out", journal) == []
