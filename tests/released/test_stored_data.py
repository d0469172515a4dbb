"""Jobs, results, journals, studies and plugins of each released version work today."""

import importlib.util
import io
import json
import shutil
from pathlib import Path

import pytest

import cutline
from cutline import live, study
from cutline.cli import main
from cutline.testing import check_adapter

DATA = Path(__file__).parent / "data"
RELEASES = [".", "5e94429"]
FIRST = ["glass", "lumber", "buns"]
SECOND = [f"5e94429/{name}" for name in ("stackers", "orders", "bill", "any-length", "blinds")]


@pytest.fixture
def data(tmp_path):
    return Path(shutil.copytree(DATA, tmp_path / "data"))


@pytest.fixture
def folder(request, tmp_path, monkeypatch):
    """Makes a copy of one job's folder the working directory."""
    monkeypatch.chdir(shutil.copytree(DATA / request.param, tmp_path / "job"))
    return request.param


def in_each(*folders):
    return pytest.mark.parametrize("folder", folders, indirect=True)


def lines(text):
    return [json.loads(line) for line in text.splitlines()]


def resume(*messages):
    """What the line replies, from its first cut on, to `messages` and the rest of its scans."""
    source = "".join(f"{json.dumps(message)}\n" for message in messages).encode()
    source += Path("rest.jsonl").read_bytes()
    sink = io.BytesIO()
    live.serve("job.toml", "line.db", source=io.BytesIO(source), sink=sink, resend_after=0)
    return lines(sink.getvalue())


def holds(new, old):
    """Whether every released key still has its value. New keys may stand beside them."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@in_each(*FIRST, *SECOND, "5e94429/cutting-list")
def test_a_result_verifies(folder):
    assert main(["verify", "job.toml", "result"]) == 0


@in_each(*FIRST, *SECOND)
def test_a_job_keeps_its_meaning_and_replaces_its_result(folder):
    old = json.loads(Path("result/summary.json").read_text("utf-8"))
    headers = [Path("result", n).read_text("utf-8").split("\n")[0] for n in old["files"][:2]]
    assert main(["run", "job.toml", "--out", "result"]) == 0
    new = json.loads(Path("result/summary.json").read_text("utf-8"))
    assert new.keys() >= old.keys()
    for key in ("adapter", "unit", "stock_area", "targets"):
        assert new[key] == old[key]
    # The bounds of the later jobs depend on which pieces are cut, or may be made tighter.
    if folder in FIRST:
        assert new["scrap_bound"] == pytest.approx(old["scrap_bound"], rel=1e-3)
    for name, header in zip(old["files"], headers, strict=False):
        assert Path("result", name).read_text("utf-8").startswith(header)


@in_each("5e94429/cutting-list")
def test_an_offline_job_keeps_its_proven_cost(folder):
    old = json.loads(Path("result/summary.json").read_text("utf-8"))
    assert main(["run", "job.toml", "--out", "result"]) == 0
    new = json.loads(Path("result/summary.json").read_text("utf-8"))
    assert new.keys() >= old.keys()
    assert new["stock_cost"] == pytest.approx(old["stock_cost"])


@in_each(*FIRST, *SECOND)
def test_a_journal_exports_whole(folder):
    old = json.loads(Path("exported.json").read_text("utf-8"))
    assert main(["export", "job.toml", "--journal", "line.db", "--out", "out"]) == 0
    new = json.loads(Path("out/summary.json").read_text("utf-8"))
    kept = ("made", "value", "stock_area", "scrap_area", "targets", "unmet", "decisions", "live")
    assert holds(new, {key: old[key] for key in kept})


@in_each(*FIRST, *SECOND)
def test_a_journal_resumes(folder):
    sent = lines(Path("sent.jsonl").read_text("utf-8"))
    ready, *cuts = resume()
    assert [cut for cut in cuts if cut["type"] != "cut"] == []
    assert ready["seq"] == len(sent) < len(cuts)
    assert holds(cuts[: len(sent)], sent)
    assert [cut["seq"] for cut in cuts] == list(range(1, len(cuts) + 1))
    result = live.export("job.toml", "line.db")
    assert live.verify_export("job.toml", result.write("out"), "line.db") == []
    summary = result.summary
    assert summary["live"]["finished"]
    old = json.loads(Path("exported.json").read_text("utf-8"))
    whole = json.loads(Path("result/summary.json").read_text("utf-8"))
    assert summary["stock_area"] == whole["stock_area"]
    assert holds(summary["live"]["changes"], old["live"]["changes"])
    assert (summary["targets"], summary["live"]["broken"]) == (
        old["targets"],
        old["live"]["broken"],
    )


@in_each("5e94429/stackers", "5e94429/orders", "5e94429/bill", "5e94429/any-length")
def test_a_resumed_line_plans_on_and_cuts_the_orders_that_were_open(folder):
    """These jobs have a long deadline, so a fall-back means that a method failed on old state."""
    old = json.loads(Path("exported.json").read_text("utf-8"))
    ready, *cuts = resume()
    later = cuts[ready["seq"] :]
    assert [cut for cut in later if cut.get("fall_back")] == []
    made = {piece["product"] for cut in later for piece in cut["pieces"]}
    assert made & old["unmet"].keys()


@in_each("5e94429/stackers")
def test_an_added_product_gets_a_stacker_and_a_repeated_message_counts_once(folder):
    _, *cuts = resume({"type": "broken", "id": "broken-1", "product": "Door"})
    rush = [piece for cut in cuts for piece in cut["pieces"] if piece["product"] == "Rush"]
    assert rush
    assert {piece["stacker"] for piece in rush} <= {1, 2, 3}
    assert live.export("job.toml", "line.db").summary["live"]["broken"] == {"Door": 1}


@in_each("5e94429/orders")
def test_a_retired_product_stays_retired(folder):
    ready, *replies = resume({"type": "product", "name": "Shopfront", "target": 9})
    refusal, *later = replies[ready["seq"] :]
    assert "retired" in refusal["message"]
    assert "Shopfront" not in {piece["product"] for cut in later for piece in cut["pieces"]}


@in_each("5e94429/stackers", "5e94429/orders")
def test_a_saved_line_goes_on_where_it_stopped(folder):
    saved = json.loads(Path("saved.json").read_text("utf-8"))
    job = cutline.load_job("job.toml", overrides={"run.strict": True})
    [stock] = job.stocks()
    _, position, _ = saved["counts"]
    with cutline.Line(job, resuming=True) as line:
        line.restore(saved)
        assert line.made.tolist() == saved["made"]
        line.scan(stock.length, stock.defects[stock.defects[:, 0] >= stock.length // 2])
        cuts = [cut for decision in line.decisions() for cut in decision.cuts]
        assert line.made.sum() == sum(saved["made"]) + sum(len(cut.pieces) for cut in cuts)
    for cut in cuts:
        assert cut.x == position
        position += cut.length
    assert position == stock.length


@pytest.mark.parametrize("release", RELEASES)
def test_a_study_runs_again_in_its_folder(data, release):
    data = data / release
    old = json.loads((data / "study/result/summary.json").read_text("utf-8"))
    journal = data / "study/result/.cutline-runs.jsonl"
    finished = journal.read_text("utf-8")
    comparison = study.compare(data / "study/study.toml", data / "study/result", workers=0)
    assert [row["error"] for row in comparison.runs] == [None] * 4
    assert journal.read_text("utf-8").startswith(finished)
    assert json.loads((data / "study/result/summary.json").read_text("utf-8")).keys() >= old.keys()


@pytest.mark.parametrize("release", RELEASES)
def test_the_steel_coil_plugin_conforms(data, release):
    data = data / release
    spec = importlib.util.spec_from_file_location("coil", data / "steel-coil/cutline_steel_coil.py")
    plugin = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(plugin)
    assert issubclass(plugin.SteelCoil, cutline.Adapter)
    check_adapter(data / "steel-coil/job.toml", adapter=plugin.SteelCoil)
