"""The messages that only ask: `status`, and `resend` with a count."""

import pytest

import cutline
from cutline import live
from tests.framework.live.lines import count, only, talk


def test_resend_repeats_no_more_than_its_count(job, journal):
    cuts = only("cut", talk(job, journal, live.simulate(job)))
    for after, most in [(0, 0), (0, 1), (2, 5), (len(cuts) - 2, 9), (len(cuts), 1)]:
        replies = talk(job, journal, [{"type": "resend", "after": after, "count": most}])
        assert replies[1:] == cuts[after : after + most]


def test_status_agrees_with_the_cuts(job_path, journal):
    job = cutline.load_job(job_path, overrides={"stackers.count": 3})
    out_of_service = {"type": "stacker", "number": 2, "active": False}
    messages = [out_of_service, *live.simulate(job), {"type": "what"}, {"type": "status"}]
    *replies, status = talk(job, journal, messages)
    cuts = only("cut", replies)
    sound = sum(piece["length"] * piece["width"] for cut in cuts for piece in cut["pieces"])
    assert (status["status"], status["seq"], status["unit"]) == ("ended", len(cuts), "mm")
    assert status["scrap"] == pytest.approx(1 - sound / (40_000 * 3200))
    made = {product["name"]: product["whole"] for product in status["products"]}
    assert made == {name: count(cuts, name) for name in "ABC"}
    assert [stacker["active"] for stacker in status["stackers"]] == [True, False, True]
    assert status["last_refusal"] == replies[-1]["message"]
