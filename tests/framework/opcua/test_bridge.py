"""Inputs, cuts and state, through a real bridge and a real line."""

import asyncio
import importlib.util
import json
import signal
import subprocess
import sys

import pytest
from asyncua import Client, ua

import cutline
from cutline import live
from tests.framework.live.lines import ROOT, cuts_of_run, encoded, only, scan, talk
from tests.framework.opcua.clients import Line, array, line_of, run_async
from tests.framework.opcua.plant import Plant, as_outputs, drive_through_kills

STORED, PREPARING, REFUSED = range(3)
NO_DEFECTS = [0, *[array([], "Double")] * 5, *[array([], "String")] * 3]


@pytest.fixture(scope="module")
def expected(job):
    return [as_outputs(cut) for cut in cuts_of_run(job)]


def test_no_kill_repeats_or_loses_a_cut(launcher, job, job_path, expected, tmp_path):
    with Plant(launcher, job_path, tmp_path) as plant:
        messages = list(live.simulate(job, step=900))
        cuts, killed = drive_through_kills(plant, messages, kills=3, seed=1, stack="asyncua")
    assert killed == {"line": 1, "bridge": 1, "client": 1}
    assert cuts == expected


@pytest.mark.skipif(not importlib.util.find_spec("o6"), reason="needs the package o6")
def test_a_client_of_open62541_gets_the_cuts_of_a_run(plant, job, expected):
    plant.give_client(list(live.simulate(job)))
    plant.start_client("o6")
    assert [record["cut"] for record in plant.finish_client() if "cut" in record] == expected


def test_the_example_client_goes_on_after_its_last_cut(plant, job, expected):
    command = [sys.executable, ROOT / "examples/opcua/client.py", plant.url, plant.pki, "plc", "2"]
    printed = subprocess.check_output(command, input=encoded(live.simulate(job, step=9000)))
    places = [line.split()[1:4] for line in printed.decode().splitlines()]
    assert places == [[str(cut[0]), "at", f"{cut[2]:.1f}:"] for cut in expected[2:]]


@run_async
async def test_a_cut_is_held_and_announced_and_outlives_the_line(plant, job, expected):
    async with line_of(plant) as line:
        assert (await line.call("NextCut", 0))[0] == 0
        subscription = await line.client.create_subscription(20)
        await subscription.subscribe_data_change(line.node("Seq"))
        for message in live.simulate(job, step=30_000):
            result, cause, newest, scanned = await line.send(message)
            assert (result, cause, scanned) == (STORED, "", message.get("to", 90_000))
        plant.kill("line")  # at once, so the last input must have been in the journal
        await line.until("Connected", False)
        for name in ("Seq", "Health", "Scrap", "OrderMade", "StackerProduct", "AlertKind"):
            assert await line.read(name) == "BadNoCommunication"
        assert [await line.call("NextCut", 4) for _ in range(2)] == [expected[4]] * 2
        for call in [("NextCut", newest), ("End", "")]:
            with pytest.raises(ua.uaerrors.BadNoCommunication):
                await line.call(*call)

        plant.start_line()
        await line.until("Health", "ended")
        async for event in subscription:
            if event.value == len(expected):
                break
        assert await line.cuts(after=9) == expected[9:]
        assert await line.cuts() == expected
        with pytest.raises(ua.uaerrors.BadOutOfRange):
            await line.call("NextCut", newest + 1)


@run_async
async def test_each_method_does_what_its_message_does_and_only_once(plant, job, tmp_path):
    size = {"length": 1800, "width": 1500, "class": "plain"}
    first, second, third, end = live.simulate(job, step=30_000)
    steps = [
        (("Order", "1", "N", 6, 0, 0, 1800, 1500, "plain"), {"name": "N", "target": 6, **size}),
        (("Order", "2", "A", 27, 0, 0, 0, 0, ""), {"name": "A", "target": 27}),
        (("Stacker", "3", 4, "out"), {"type": "stacker", "number": 4, "active": False}),
        (None, first),
        (("Broken", "4", "C", 2, 0), {"type": "broken", "product": "C", "count": 2}),
        (("Stacker", "5", 1, "close"), {"type": "stacker", "number": 1, "close": True}),
        (("Stacker", "6", 4, "back"), {"type": "stacker", "number": 4, "active": True}),
        (None, second),
        (("Scan", "", 60_000, 64_000, True, *NO_DEFECTS), scan(60_000, 64_000, unscanned=True)),
        (None, scan(64_000, 90_000, *(d for d in third["defects"] if d["x"] >= 64_000))),
        (None, end),
        (("Retire", "7", "C"), {"name": "C", "retire": True}),
    ]
    messages = [{"type": "product"} | message for _, message in steps]
    *replies, status = talk(job, tmp_path / "direct.db", [*messages, {"type": "status"}])
    assert not only("error", replies)
    async with line_of(plant) as line:
        for call, message in steps:
            for _ in range(2):
                result, cause, *_ = await (line.call(*call) if call else line.send(message))
                assert result != REFUSED, cause
        assert await line.cuts() == [as_outputs(cut) for cut in only("cut", replies)]
        await line.until("OrderProduct", ["A", "B", "N"])
        assert await line.read("StackerActive") == [True] * 4
        assert await line.read("OrderTarget") == [27, -1, 6]
        assert await line.read("OrderMade") == [each["whole"] for each in status["products"]]
        assert await line.read("StackerPieces") == [each["count"] for each in status["stackers"]]
        assert await line.read("Scrap") == status["scrap"] > 0


@run_async
async def test_refusals_give_their_cause_to_their_own_caller(plant, job, expected):
    too_many = array([1.0] * 50_001, "Double")
    two = array([1.0, 2.0], "Double")
    refusals = {
        "leaves a gap": ("Scan", "", 500, 900, False, *NO_DEFECTS),
        "limit of 50,000": ("Scan", "", 0, 900, False, 50_001, too_many, *NO_DEFECTS[2:]),
        "array X holds only 2": ("Scan", "", 0, 900, False, 3, two, *NO_DEFECTS[2:]),
        "finite number": ("Scan", "", 0, float("nan"), False, *NO_DEFECTS),
        "Whole must be true": ("Stock", "S", 0, False, 2, two, *NO_DEFECTS[2:]),
        "Id is empty": ("Broken", "", "A", 1, 0),
        "'Z'": ("Broken", "1", "Z", 1, 0),
        "did you mean 'close'": ("Stacker", "2", 1, "closed"),
        "on one line": ("Send", '{"type": "end"}\n{"type": "end"}'),
        "not valid JSON": ("Send", "{"),
        "type must be": ("Send", '{"type": []}'),
        "4,194,304 bytes": ("Send", json.dumps({"type": "end", "meta": "x" * 2**22})),
    }

    async def refuse(line):
        for cause, call in refusals.items():
            result, given, *_ = await line.call(*call)
            assert (result, cause in given) == (REFUSED, True), given

    async def ask(line):
        for kind in ['"sync"', '"status"', '"resend", "after": 0'] * 10:
            assert await line.call("Send", f'{{"type": {kind}}}') == [STORED, "", 0, 0]

    async with line_of(plant) as line, line_of(plant) as other:
        await asyncio.gather(refuse(line), ask(other))
        for arguments, error in [
            ((), "BadArgumentsMissing"),
            ((0, 0), "BadTooManyArguments"),
            *(((wrong,), "BadInvalidArgument") for wrong in ("0", -1, 0.5, [0], None)),
        ]:
            with pytest.raises(getattr(ua.uaerrors, error)):
                await line.call("NextCut", *arguments)
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await line.node("Scrap").write_value(0.5)
        for message in live.simulate(job, step=30_000):
            await line.send(message)
        assert await line.cuts() == expected


@run_async
async def test_a_receipt_says_where_to_go_on_after_a_fault_of_the_scanner(bridged, tmp_path):
    bad = scan(9000, 18_000, {"x": 9500, "y": 5, "grade": "no such grade"})
    for policy, go_on_at in [("refuse", 9000), ("scrap", 18_000)]:
        bridged.journal = tmp_path / f"{policy}.db"
        bridged.start_line("--set", f"scanner.on_fault={policy}")
        bridged.running["line"].address("The controller connected")
        async with line_of(bridged) as line:
            await line.send(scan(0, 9000))
            result, cause, _, scanned = await line.send(bad)
            assert (result, scanned) == (REFUSED, go_on_at) and "no such grade" in cause
            assert (await line.send(scan(scanned, 27_000)))[0] == STORED
            await line.until("LastRefusal", cause)
            bridged.kill("line")
            await line.until("Connected", False)


@run_async
async def test_a_first_try_on_boards_with_a_line_that_hangs(launcher, tmp_path):
    path = ROOT / "examples/lumber/job.toml"
    job = cutline.load_job(path)
    boards = list(live.simulate(job))[:3]
    cuts = only("cut", talk(job, tmp_path / "direct.db", boards))
    with Plant(launcher, path, tmp_path) as plant:
        plant.start_line()
        plant.start_bridge("--insecure", "--patience", 2)
        plant.wait_for_bridge()
        async with Client(plant.url, timeout=60, watchdog_intervall=60) as client:
            line = Line(client)
            plant.running["line"].signal(signal.SIGSTOP)
            with pytest.raises(ua.uaerrors.BadNoCommunication):
                await line.send(boards[0])
            assert await line.read("Health") == "BadNoCommunication"
            plant.running["line"].signal(signal.SIGCONT)
            while len(await _whatever_cuts(line, boards)) < len(cuts):
                await asyncio.sleep(0.1)
            assert await line.cuts() == [as_outputs(cut) for cut in cuts]
        plant.running["bridge"].signal(signal.SIGTERM)
        code, log = plant.running["bridge"].wait()
    assert code == 0
    assert "silent for 2 s" in log and "Traceback" not in log


async def _whatever_cuts(line, messages):
    """Send them all. A busy computer may be slower than the bridge's patience."""
    try:
        for message in messages:
            assert (await line.send(message))[:2] == [STORED, ""]
        return await line.cuts()
    except ua.uaerrors.BadNoCommunication:
        return []
