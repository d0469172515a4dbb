"""Stackers that are taken out, put back and closed while the line runs."""

import pytest

import cutline
from cutline import live
from tests.framework.live.lines import only, talk

STACKED = {"stackers.count": 3, "stackers.change": 1500, "run.deadline": 600}


@pytest.fixture(scope="module")
def job(job_path):
    return cutline.load_job(job_path, overrides=STACKED)


@pytest.fixture(scope="module")
def scans(job):
    return list(live.simulate(job, step=2000))


def stacker(number, **keys):
    return {"type": "stacker", "number": number, **keys}


def used(replies):
    return {piece["stacker"] for cut in only("cut", replies) for piece in cut["pieces"]}


def test_a_stacker_stays_out_over_a_restart_and_keeps_its_number(job, journal, scans):
    assert 1 in used(talk(job, journal, [*scans[:8], stacker(1, active=False)]))
    assert used(talk(job, journal, scans[8:14])) == {2, 3}
    assert 1 in used(talk(job, journal, [stacker(1, active=True), *scans[14:]]))
    result = live.export(job, journal)
    assert result.verify() == []
    assert [each["active"] for each in result.summary["live"]["changes"]] == [False, True]


def test_with_every_stacker_out_the_ribbon_goes_to_scrap(job, journal, scans):
    talk(job, journal, [*scans[:6], *(stacker(number, active=False) for number in (1, 2, 3))])
    replies = talk(job, journal, scans[6:14], alerts=True)
    assert only("cut", replies)
    assert not used(replies)
    assert not any("fall_back" in cut for cut in replies)
    assert used(talk(job, journal, [stacker(2, active=True), *scans[14:]])) == {2}
    assert live.export(job, journal).verify() == []


def test_a_closed_rack_gets_nothing_until_it_is_exchanged(job_path, journal, scans):
    slow = cutline.load_job(job_path, overrides=STACKED | {"stackers.change": 9000})
    before = only("cut", talk(slow, journal, scans[:8]))
    number = before[-1]["pieces"][0]["stacker"]
    after = only("cut", talk(slow, journal, [stacker(number, close=True), *scans[8:]]))
    first = next(cut["x"] for cut in after if number in used([cut]))
    assert first >= after[0]["x"] + 9000
    assert live.export(slow, journal).verify() == []


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (stacker(4, active=False), "there is no stacker 4; they run from 1 to 3"),
        (stacker(0, close=True), "there is no stacker 0"),
        (stacker(1), 'give "active"'),
        (stacker(1, active="no"), "active must be true or false"),
    ],
)
def test_a_bad_message_is_refused(job, journal, message, cause):
    assert cause in talk(job, journal, [message])[1]["message"]


def test_a_job_without_stackers_refuses_the_message(job_path, journal):
    assert "no `[stackers]`" in talk(job_path, journal, [stacker(1, close=True)])[1]["message"]
