"""Jobs that mix every feature: the plan verifies, the bound holds, and live equals batch."""

import os
import random
from datetime import datetime

import pytest

import cutline
from cutline import live
from cutline.gym import CuttingEnv
from cutline.live.revisions import dues
from cutline.report.causes import ScrapCauses
from cutline.runs.merit import gaps, merit
from tests.framework.live.lines import only, talk
from tests.framework.quality.cases import with_drawn_rules
from tests.support import glass_data

SEEDS = range(*map(int, os.environ.get("CUTLINE_SEEDS", "0 36").split()))
BAN_ENDS = 10_000


class Dice(random.Random):
    def maybe(self, chance=0.4, **keys):
        return keys if self.random() < chance else {}

    def terms(self, amount, due, valued, *, filler=True):
        """The keys that any product may have. `amount` is the name of its target."""
        keys = self.maybe(0.08, active=False) | self.maybe(0.3, pack=self.randint(1, 5))
        keys |= {"value": self.randint(0, 30)} if valued else {}
        if filler and self.random() < 0.3:
            return keys
        keys |= {amount: self.randint(1, 14)} | self.maybe(0.3, priority=self.randint(-1, 2))
        return keys | self.maybe(0.3, due=self.randint(*due))

    def any_length(self, least, most, valued):
        keys = {"name": "Any", "min_length": least, "max_length": most}
        keys |= {"value_per_length": 0.004} if valued else {}
        return keys | self.maybe(0.6, target_length=self.randint(2, 9) * most)


def glass(dice, valued):
    data = glass_data(dice.randint(20, 45) * 1000, dice.choice([0.2, 0.8]))
    data["generate"] |= dice.maybe(patterns=["clusters", "streaks", "drift"])
    data["products"].append({"name": "D", "length": 1800, "width": 1000, "class": "plain"})
    for product in data["products"]:
        product |= dice.terms("target", (5_000, 50_000), valued)
    if dice.random() < 0.3:
        data["products"].append(dice.any_length(900, 2500, valued) | {"width": 3000})
    data["line"] |= dice.maybe(0.3, max_cut=dice.choice([2500, 4000])) | dice.maybe(
        0.2, rotate=True
    )
    return data | dice.maybe(stackers=stackers(dice) | dice.maybe(change=dice.randint(1, 3000)))


def lumber(dice, valued):
    boards = [
        {"name": f"B{n}", "length": dice.randint(18, 40) * 100} | dice.maybe(quantity=2)
        for n in range(dice.randint(2, 5))
    ]
    bill = [
        {"name": f"P{n}", "length": dice.randint(4, 15) * 100}
        | dice.terms("quantity", (1, 6), valued)
        for n in range(3)
    ]
    bill += [dice.any_length(200, 700, valued)] * (dice.random() < 0.3)
    return {
        "adapter": "lumber",
        "defect_types": ["knot"],
        "timber": {"width": 60, "thickness": 40, "boards": boards},
        "saw": dice.maybe(0.6, kerf=4) | dice.maybe(0.6, end_trim=15),
        "cutting_bill": bill,
        "generate": {},
    } | dice.maybe(stackers=stackers(dice))


def paper(dice, valued):
    orders = [
        {"name": f"R{n}", "width": dice.randint(30, 120) * 10}
        | dice.terms("quantity", (1, 6), valued)
        for n in range(3)
    ]
    return {
        "adapter": "paper",
        "rolls": {"width": 3000, "length": 900_000, "count": dice.randint(2, 6)},
        "slitter": {"edge_trim": 20} | dice.maybe(knives=dice.randint(3, 6)),
        "orders": orders,
        "generate": {},
    } | dice.maybe(0.3, stackers=stackers(dice))


def blinds(dice, valued):
    orders = [
        {"name": f"O{n}", "width": dice.randint(6, 18) * 100, "drop": dice.randint(8, 20) * 100}
        | dice.terms("quantity", (3_000, 20_000), valued, filler=False)
        for n in range(4)
    ]
    orders[0]["active"] = True
    return {
        "adapter": "blinds",
        "fabric": {"width": 2800, "selvedge": 20},
        "rolls": [{"name": name, "length": dice.randint(8, 14) * 1000} for name in "AB"],
        "orders": orders,
        "generate": {},
    } | dice.maybe(stackers=stackers(dice))


def stackers(dice):
    return {"count": dice.randint(1, 3), "opening": dice.choice(["planned", "listed"])}


def drawn(seed, folder):
    dice = Dice(seed)
    industry = [glass, lumber, glass, paper, glass, blinds][seed % 6]
    data = industry(dice, dice.random() < 0.4) | {"format": dice.choice([1, 2, 2])}
    data |= dice.maybe(0.6, scanner={"margin": dice.choice([2, 15, {"x": 40, "y": 3}])})
    data["objective"] = dice.maybe(0.2, order="scrap-first") | dice.maybe(0.2, scrap_cost=1e-6)
    data["run"] = {"seed": seed, "deadline": 120} | dice.maybe(0.2, commit=2)
    data["run"] |= dice.maybe(0.5, planner=dice.choice(["exact", "greedy"]))
    if industry is glass and dice.random() < 0.3:  # the same ribbon, with its length unknown
        table = cutline.write_defects(cutline.load_job(data), folder / "defects.csv")
        data["stock"] = {"width": data["stock"]["width"], "defects": str(table)}
        data["run"] |= dice.maybe(horizon=25_000)
        del data["generate"]
    return with_drawn_rules(data, seed)


def untimed(summary):
    return {key: summary[key] for key in ("made", "value", "scrap_area", "unmet", "late")}


def ban_at_first(_, scene):
    """An adapter's `forbidden_products`: the first product, at the start of the first stock."""
    return [0] if scene.number == 1 and scene.x < BAN_ENDS else []


@pytest.mark.parametrize("seed", SEEDS)
def test_features_work_together(seed, tmp_path, monkeypatch):
    data = drawn(seed, tmp_path)
    job = cutline.load_job(data)
    if bans := Dice(f"ban {seed}").random() < 0.3:
        monkeypatch.setattr(type(job.adapter), "forbidden_products", ban_at_first)
    result = cutline.run(job)
    summary = result.summary
    if bans:
        early = [c for c in result.cuts if c.stock == result.cuts[0].stock and c.x < BAN_ENDS]
        assert 0 not in {piece.product for cut in early for piece in cut.pieces}
    assert summary["fall_backs"] == 0
    assert cutline.verify_folder(job, result.write(tmp_path / "out")) == []

    assert summary["scrap_bound"] <= summary["scrap_area"]
    assert summary["value"] <= summary.get("value_bound", summary["value"])
    assert (summary["used_bound"] or 0) <= summary["used_area"] <= summary["stock_area"]
    assert summary["unmet_bound"] <= sum(summary["unmet"].values())
    assert summary["late_bound"] <= sum(summary["late"].values())
    if causes := ScrapCauses.of(result):
        assert min(causes.areas.values(), default=0) >= 0
        assert sum(causes.areas.values()) * job.grid.area(1) == pytest.approx(result.scrap_area)

    messages, journal = list(live.simulate(job)), tmp_path / "line.db"
    stop = Dice(seed).randrange(len(messages))
    replies = talk(job, journal, messages[:stop]) + talk(job, journal, messages[stop:])
    assert only("error", replies) == []
    exported = live.export(job, journal)
    assert exported.cuts == result.cuts
    assert untimed(exported.summary) == untimed(summary)

    monkeypatch.undo()  # offline mode refuses an adapter that forbids products
    if job.problem.rules.look_ahead is None and not job.problem.any_lengths:
        offline(data, result, tmp_path)


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_a_live_line_changes_under_any_features(seed, tmp_path):
    data, dice, journal = drawn(seed, tmp_path), Dice(seed), tmp_path / "line.db"
    job = cutline.load_job(data)
    first, second, *_ = data.get("products") or data.get("cutting_bill") or data["orders"]
    messages = list(live.simulate(job))
    changes = [
        {"type": "product", **first, "name": "New"},
        {"type": "product", "name": second["name"], "retire": True},
    ]
    early, late = sorted(dice.randint(1, len(messages)) for _ in changes)
    replies = talk(job, journal, [*messages[:early], *changes, *messages[early:late]])
    edits = {"scanner": {"margin": dice.randint(0, 30)}} | dice.maybe(0.6, stackers=stackers(dice))
    edited = cutline.load_job(data | edits)
    replies += talk(edited, journal, messages[late:], accept_changes=True)
    assert only("error", replies) == []
    cuts = only("cut", replies)
    for start in (1, cuts[-1]["seq"] // 3 + 1):
        exported = live.export(edited, journal, from_seq=start)
        assert exported.scrap_bound <= exported.scrap_area
        sent = [p["product"] for c in cuts[-len(exported.cuts) :] for p in c["pieces"]]
        assert exported.tables.pieces["product"] == sent
        assert live.verify_export(edited, exported.write(tmp_path / "out"), journal) == []


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_an_episode_keeps_the_rules_of_a_run_under_any_features(seed, tmp_path):
    job = cutline.load_job(drawn(seed, tmp_path), planner="exact", overrides={"run.commit": 1})
    env, dice = CuttingEnv(job), Dice(seed)
    for like_exact in (True, False):
        env.reset(seed=seed)
        rewards, over = 0, False
        while not over:
            legal = env.action_masks().nonzero()[0]
            for action in env.actions_of(job.planner) if like_exact else [dice.choice(legal)]:
                _, reward, over, _, _ = env.step(action)
                rewards += reward
        result = env.result()
        assert rewards == pytest.approx(merit(result))
        assert 0 <= gaps(result)["gap"] <= gaps(result)["idle_gap"] + 1e-9
        if like_exact:
            assert result.cuts == cutline.run(job).cuts


@pytest.mark.parametrize("seed", SEEDS[2::5])
def test_new_orders_and_times_under_any_features(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(dues, "now", lambda: datetime(2026, 3, 1, 13).astimezone())
    data, dice, journal = drawn(seed, tmp_path), Dice(seed), tmp_path / "line.db"
    whole = data["adapter"] in ("lumber", "paper")
    speed = 1 if whole else 1000
    job = cutline.load_job(data, pricing="shadow", overrides={"run.speed": speed})
    own = {product.name: product for product in job.problem.products}
    name = max(own, key=lambda name: (not own[name].any_length, own[name].target or 0))
    messages = list(live.simulate(job))
    stop = dice.randint(len(messages) // 2, len(messages))
    stale = {"type": "product", "name": name, "target": 900, "due_in": 1}
    today = talk(job, journal, [*messages[:stop], stale])
    rush = {"type": "product", "name": name, "more": 2, "due": "13:07"}
    rushed = own[name].target is not None
    rest = [*messages[stop:], *live.simulate(job, prefix="next-")]
    kill = dice.randint(0, len(rest))
    flags = {"accept_changes": True, "new_orders": True}
    tomorrow = talk(job, journal, [rush] * rushed + rest[:kill], **flags)
    tomorrow += talk(job, journal, rest[kill:], **flags)
    assert only("error", today + tomorrow) == []
    exported = live.export(job, journal, from_seq=tomorrow[0]["seq"] + 1)
    expected = {each: (product.target, product.due) for each, product in own.items()}
    if rushed:
        expected[name] = own[name].target + 2, 7 * speed
    assert {p.name: (p.target, p.due) for p in exported.problem.products} == expected
    assert live.verify_export(job, exported.write(tmp_path / "out"), journal) == []


def offline(data, online, folder):
    """With all stock in sight, a bill is filled if the line filled it, and from no more stock."""
    try:
        job = cutline.load_job(
            data, overrides={"run": {"mode": "offline", "seed": data["run"]["seed"]}}
        )
    except cutline.InputError as error:
        assert "offline" in str(error)
        return
    result = cutline.run(job)
    assert cutline.verify_folder(job, result.write(folder / "offline")) == []
    if not online.unmet and all(product.target is not None for product in job.problem.products):
        assert result.unmet == {}
        assert result.summary["used_area"] <= online.summary["used_area"]
    with_materials(job, result, folder)


def with_materials(job, unmixed, folder):
    """Keeping two materials apart, with offcuts, verifies and costs no less."""
    data = job.file.data
    key = "cutting_bill" if "cutting_bill" in data else "orders"
    parts = [part | {"material": "AB"[n % 2]} for n, part in enumerate(data[key])]
    job = cutline.load_job(data, overrides={key: parts, "run.min_offcut": 100})
    result = cutline.run(job)
    assert cutline.verify_folder(job, result.write(folder / "materials")) == []
    pieces = result.tables.pieces
    pairs = set(zip(pieces["stock"], pieces["material"], strict=True))
    assert len(pairs) == len(set(pieces["stock"]))
    if result.chosen and not result.unmet:
        assert unmixed.summary["stock_cost_bound"] <= result.summary["stock_cost"]
