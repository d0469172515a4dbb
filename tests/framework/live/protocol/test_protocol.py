import io
import itertools
import json
import random

import pytest

import cutline
from cutline import live
from cutline.live.transport.streams import MAX_LINE_BYTES
from tests.framework.live.lines import cuts_of_run, encoded, only, scan, talk
from tests.support import glass_data, glass_job

END = {"type": "end"}


def rechunked(job, edges):
    defects = [d for message in live.simulate(job) for d in message.get("defects", ())]
    return [
        scan(start, to, *(d for d in defects if start <= d["x"] < to))
        for start, to in itertools.pairwise(edges)
    ]


def made(replies, name):
    return sum(p["product"] == name for cut in only("cut", replies) for p in cut["pieces"])


def test_the_messages_are_those_of_the_contract(tmp_path):
    data = glass_data()
    data["products"] = data["products"][:1]
    replies = talk(
        cutline.load_job(data),
        tmp_path / "line.db",
        [scan(0, 7000, {"x": 0, "y": 2040, "grade": "seed"}), b"\n", b"{\n"],
    )
    piece = {"x": 0, "length": 1400, "width": 1000, "product": "A"}
    assert replies[:2] == [
        {"type": "ready", "scanned": 0, "seq": 0},
        {"type": "cut", "seq": 1, "x": 0, "length": 1400, "configuration": "A A A"}
        | {"pieces": [piece | {"y": y} for y in (100, 1100, 2100)]}
        | {"bridge": 1, "wheels": [100, 1100, 2100, 3100]},
    ]
    assert replies[2] == {"type": "error", "line": 3, "message": replies[2]["message"]}


@pytest.mark.parametrize("seed", range(4))
def test_any_chunking_gives_the_cuts_of_run(journal, seed):
    job, chance = glass_job(40_000, targets={"A": 9}, seed=seed), random.Random(seed)
    places = [round(chance.uniform(0, 40_000), seed % 2) for _ in range([0, 5, 40, 150][seed])]
    scans = rechunked(job, sorted({0, 40_000, *places}))
    assert talk(job, journal, [*scans, END])[1:] == cuts_of_run(job)


def test_scans_in_metres_may_end_inside_a_cell(tmp_path):
    chance = random.Random(1)
    rows = [f"{chance.uniform(0, 30):.4f},{chance.uniform(0, 3.2):.4f},0.013" for _ in range(40)]
    (tmp_path / "defects.csv").write_text("\n".join(["x,y,length", *rows]))
    job = cutline.load_job(
        {
            "adapter": "float-glass",
            "unit": "m",
            "resolution": 0.05,
            "stock": {"width": 3.2, "length": 30.02},
            "line": {"look_ahead": 6, "min_cut": 0.4, "bridges": [[0.1, 1.6, 3.1]]},
            "products": [{"name": "A", "length": 0.93, "width": 1.5}],
        },
        defects=tmp_path / "defects.csv",
    )
    scans, journal = list(live.simulate(job, step=0.333)), tmp_path / "line.db"
    first = talk(job, journal, scans[:31])
    second = talk(job, journal, scans)
    assert second[0]["scanned"] == 10.323
    assert first[1:] + second[1:] == cuts_of_run(job)


def test_a_ribbon_of_unknown_length_is_closed_by_end(tmp_path):
    table = tmp_path / "defects.csv"
    table.write_text("x,y\n3000,500\n9100,2000\n20999,10\n")
    data = glass_data()
    del data["stock"]["length"], data["generate"]
    job = cutline.load_job(data, defects=table)
    assert talk(job, tmp_path / "line.db", live.simulate(job))[1:] == cuts_of_run(job)


def test_a_cut_is_decided_once_the_scan_reaches_its_start_plus_the_look_ahead(job, journal):
    assert not talk(job, journal, [scan(0, 6999.9)])[1:]
    (cut,) = talk(job, journal, [scan(6999.9, 7000)])[1:]
    assert not talk(job, journal, [scan(7000, cut["length"] + 6999)])[1:]
    assert len(talk(job, journal, [scan(cut["length"] + 6999, cut["length"] + 7000)])[1:]) == 1


def test_end_closes_the_stock_where_the_scans_stop(job, journal):
    replies = talk(job, journal, [scan(0, 9100), END, END, scan(0, 9100), scan(9100, 9200)])
    assert sum(cut["length"] for cut in only("cut", replies)) == 9100
    assert [(e["line"], e["message"]) for e in only("error", replies)] == [
        (5, "ribbon '1' ended at 9100 mm")
    ]


def test_the_last_scan_may_overshoot_the_stock(job, journal):
    replies = talk(job, journal, [scan(0, 45_000), scan(0, 45_000), END])
    assert sum(cut["length"] for cut in replies[1:]) == 40_000


def test_a_demanded_cut_uses_only_what_is_scanned(job, journal):
    now = {"type": "cut-now", "x": 0}
    messages = [scan(0, 399), now, scan(399, 1500), now, now, now | {"x": 1450}]
    _, early, cut, ahead = talk(job, journal, messages)
    assert (early["line"], "the shortest cut is 400 mm" in early["message"]) == (2, True)
    assert (cut["x"], cut["length"], len(cut["pieces"]) > 0) == (0, 1400, True)
    assert ahead["message"] == "the next cut starts at 1400 mm, not at 1450"


def test_changes_hold_from_the_next_decision(job_path, tmp_path):
    job = cutline.load_job(job_path, overrides={"objective.targets": "first"})

    def replies(name, *changes):
        messages = [{"type": "product", **change} for change in changes]
        cuts = talk(job, tmp_path / name, [scan(0, 7000), *messages, scan(7000, 40_000)])[1:]
        return cuts[:1], cuts[1:]

    first, rest = replies("plain")
    assert made(first + rest, "A") == 10
    before, after = replies("paused", {"name": "C", "active": False})
    assert (before, made(after, "C")) == (first, 0) and made(rest, "C") > 0
    before, after = replies("dear", {"name": "A", "target": None, "value": 1e9})
    assert made(after, "A") == 3 * ((40_000 - before[0]["length"]) // 1400)
    before, after = replies("more", {"name": "A", "target": 14})
    assert made(before + after, "A") == 14


def test_a_broken_piece_is_made_again_once_per_id(journal):
    job = glass_job(targets={"A": 6, "B": 0, "C": 0})
    broken = {"type": "broken", "product": "A", "count": 2, "id": "b1"}
    assert made(talk(job, journal, [scan(0, 20_000)]), "A") == 6
    assert made(talk(job, journal, [broken, broken, scan(20_000, 40_000)]), "A") == 2
    again = [broken, broken | {"id": 7, "count": 1}, scan(40_000, 60_000)]
    assert made(talk(job, journal, again), "A") == 1


def next_scan(*defects, **more):
    return scan(12_000, 30_000, *defects, **more)


BAD_LINES = [
    (b"scan 0 9000\n", "not valid JSON at character 1"),
    (b"[1]\n", "must be a JSON object, not a list"),
    (b'{"type": "\xff"}\n', "byte 11 is not UTF-8"),
    ('{"type": "end"}'.encode("utf-16") + b"\n", "UTF-16"),
    (b"[" * 200_000 + b"\n", "nested too deeply"),
    (b'{"type": "end", "meta": "' + b"x" * MAX_LINE_BYTES + b'"}\n', "4,194,304 bytes"),
    (b'{"type": "scan", "from": 12000, "to": NaN, "defects": []}\n', "to must be a finite"),
    (b'{"type": "scan", "from": 12000, "to": 1e999, "defects": []}\n', "to must be a finite"),
    (b'{"type": "scan", "defects": [{}], "defects": []}\n', "'defects' is given twice"),
    (b'{"type": "stock", "name": "\\ud800"}\n', "name must be text"),
    ({}, "type must be one of scan, stock"),
    ({"type": "scna"}, "did you mean 'scan'?"),
    ({"type": "end", "id": [1]}, "id must be"),
    ({"type": "scan", "from": 12_000, "to": 30_000}, "defects is missing"),
    (next_scan(defect=[]), "did you mean 'defects'?"),
    (next_scan(stock="2"), "unknown ribbon '2'"),
    (scan(12_000, 11_000), "lies before"),
    (scan("12000", 30_000), "from must be a number"),
    (scan(12_001, 30_000), "leaves a gap; send the scans again from 12000"),
    (next_scan({"x": 13_000}), "defect 1: y is missing"),
    (next_scan({"x": 13_000, "y": True}), "y must be a number, not true"),
    (next_scan({"x": 13_000, "y": 3201}), "off the ribbon"),
    (next_scan({"x": 13_000, "y": 5, "length": -1}), "length must be 0 or more"),
    (next_scan({"x": 13_000, "y": 5, "lenght": 9}), "did you mean 'length'?"),
    (next_scan({"x": 13_000, "y": 5}, {"x": 13_001, "y": 5, "grade": "sed"}), "2: unknown grade"),
    (next_scan({"x": 30_000, "y": 5}), "outside the scan's [12000, 30000)"),
    (next_scan({"x": 100, "y": 5}), "in ribbon already cut"),
    (scan(0, 30_000, {"x": 100, "y": 5}), "in ribbon already cut"),
    (scan(11_000, 12_000, {"x": 11_999, "y": 5}), "already scanned without it"),
    (next_scan(*[{"x": 13_000, "y": 5}] * 50_001), "limit of 50,000"),
    ({"type": "product", "name": "a", "target": 1}, "did you mean 'A'?"),
    ({"type": "product", "name": "A"}, "at least one of"),
    ({"type": "product", "name": "A", "target": 0, "value": -1}, "value must be 0 or more"),
    ({"type": "product", "name": "A", "target": 1.5}, "a whole number"),
    ({"type": "product", "name": "A", "active": None}, "true or false"),
    ({"type": "broken", "product": "A", "count": 99}, "99 of 'A' cannot be broken"),
    ({"type": "broken", "product": "A", "count": 0}, "1 or more"),
    ({"type": "resend", "after": 99}, "there is no cut 99"),
    ({"type": "stock", "name": "2"}, "ribbon '1' is not cut to its end"),
]


def test_bad_lines_get_an_error_and_change_nothing(job, journal):
    first, second = rechunked(job, [0, 12_000, 40_000])
    replies = talk(job, journal, [first, *(line for line, _ in BAD_LINES), second])
    errors = only("error", replies)
    assert [error["line"] for error in errors] == list(range(2, len(BAD_LINES) + 2))
    for error, (_, cause) in zip(errors, BAD_LINES, strict=True):
        assert cause in error["message"]
    assert only("cut", replies) == cuts_of_run(job)


def test_a_refused_scan_must_be_sent_again(job, journal):
    scans = rechunked(job, [0, 6000, 20_000, 40_000])
    spoilt = scans[1] | {"defects": [{"x": 7000, "y": 1, "grade": "dust"}]}
    replies = talk(job, journal, [scans[0], spoilt, scans[2]])
    assert [reply["type"] for reply in replies] == ["ready", "error", "error"]
    assert talk(job, journal, scans[1:])[1:] == cuts_of_run(job)


def test_held_and_overlapping_scans_count_once(job, journal):
    ranges = [(0, 9000), (0, 9000), (9000, 9000), (500, 700), (4000, 25_000), (0, 40_000)]
    scans = [rechunked(job, edges)[0] | {"id": 1} for edges in ranges]
    assert talk(job, journal, scans)[1:] == cuts_of_run(job)


def test_a_scan_in_the_wrong_unit_is_refused(journal):
    data = glass_data()
    del data["stock"]["length"]
    _, error = talk(cutline.load_job(data), journal, [scan(0, 90_000_000)])
    assert "longer than the limit of 14000000 mm" in error["message"]


def test_lines_as_windows_writes_them(job, journal):
    text = encoded(live.simulate(job, step=9000)).replace(b"\n", b"\r\n").replace(b"seed", b"Seed")
    assert talk(job, journal, [b"\xef\xbb\xbf" + text.rstrip()])[1:] == cuts_of_run(job)


def test_each_cut_is_stored_and_flushed_before_the_next_line_is_read(job, journal):
    sent = []

    class Sink(io.BytesIO):
        def flush(self):
            reply = json.loads(self.getvalue().splitlines()[-1])
            sent.append(reply["seq"])
            if reply["type"] == "cut":
                assert len(live.export(job, journal).cuts) == reply["seq"]

    class Source(io.BytesIO):
        def readline(self, size):
            assert sent[-1] == len(sink.getvalue().splitlines()) - 1
            return super().readline(size)

    sink = Sink()
    live.serve(job, journal, source=Source(encoded([scan(0, 7000), scan(7000, 9500)])), sink=sink)
    assert sent[:3] == [0, 1, 2]
