"""What happens on a line, drawn at random: scans that fail, stackers that do, and more orders."""

from datetime import datetime, timedelta
from unittest import mock

from cutline.live.revisions import dues

BAD_DEFECT = {"x": "smudge"}
NOW = datetime(2026, 3, 2, 6, 0).astimezone()


def stopped_clock():
    """Under it a time that was placed again, further on, would come to another due point."""
    return mock.patch.object(dues, "now", lambda: NOW)


def time_ahead(chance, most_minutes):
    """A due point as a time, with or without its date."""
    moment = NOW + timedelta(minutes=chance.randint(2, most_minutes))
    return moment.strftime(chance.choice(["%H:%M", "%Y-%m-%dT%H:%M"]))


def failed(scan, chance):
    """The messages that a failing scanner sends in place of `scan`. None of it counts as seen."""
    place = {key: value for key, value in scan.items() if key != "defects"}
    return chance.choice([
        [],
        [place | {"unscanned": True}],
        [place | {"defects": [*scan["defects"], BAD_DEFECT]}],
    ])  # fmt: skip


def stacker_event(chance, count):
    keys = chance.choice([{"active": False}, {"active": True}, {"active": True}, {"close": True}])
    return {"type": "stacker", "number": chance.randint(1, count), **keys}


def is_about_a_failed_scan(reply):
    return reply["type"] == "error" and any(
        words in reply["message"] for words in ("smudge", "counts as unscanned")
    )
