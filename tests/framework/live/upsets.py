"""What goes wrong on a line, drawn at random: scans that fail, and stackers that do."""

BAD_DEFECT = {"x": "smudge"}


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
