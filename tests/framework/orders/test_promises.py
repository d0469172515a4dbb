"""Priorities, due points and alerts on a line with stackers, as a plant would meet them."""

import pytest

import cutline
from cutline import live
from tests.benchmarks import shifts
from tests.framework.live.lines import only, talk
from tests.support import glass_data

FILLER = {"name": "Filler", "length": 2100, "width": 3000, "class": "any", "pack": 20}


def order(name, length, width, target, **terms):
    keys = {"name": name, "length": length, "width": width, "class": "plain", "target": target}
    return keys | terms


def line(products, stackers, length, density=0.4):
    data = glass_data(length, density) | {"format": 2, "products": products}
    data["classes"]["any"] = {"seed": 20, "bubble": 20, "stone": 5}
    data["run"] = {"planner": "exact", "deadline": 60}
    return data | {"stackers": {"count": stackers, "change": 2000}}


def served(data, folder, at=None, message=None):
    """The replies to a ribbon of unannounced length, with `message` sent at the position `at`."""
    messages = [each for each in live.simulate(cutline.load_job(data)) if each["type"] != "stock"]
    if message:
        place = next(n for n, each in enumerate(messages) if each.get("from", 0) >= at)
        messages.insert(place, message)
    del data["stock"]["length"], data["generate"]
    replies = talk(cutline.load_job(data), folder / "line.db", messages, alerts=True)
    assert only("error", replies) == []
    return replies


def ends(replies, name):
    pieces = (piece for cut in only("cut", replies) for piece in cut["pieces"])
    return [piece["x"] + piece["length"] for piece in pieces if piece["product"] == name]


def begun(replies, kind):
    return [each for each in only("alert", replies) if each["alert"] == kind and each["active"]]


def test_an_urgent_order_is_on_time_though_it_wastes_much_alone(tmp_path):
    urgent = order("Urgent", 1900, 2000, 30, priority=2, due=120_000, pack=10)
    easy = [order(f"N{n}", 1200 + 200 * n, 1500, 60, pack=20) for n in range(4)]
    replies = served(line([*easy, urgent], 2, 140_000), tmp_path)
    assert ends(replies, "Urgent")[29] <= 120_000
    assert begun(replies, "order-late") == []


def test_a_rack_is_finished_to_make_way_for_a_rush_order(tmp_path):
    """The two orders keep their stackers for hundreds of metres, so the filler must give way."""
    held = [order("A", 1400, 1000, 900, due=700_000), order("B", 1400, 2000, 400, due=700_000)]
    rush = order("Rush", 1800, 1500, 10, priority=9, due=110_000) | {"type": "product"}
    replies = served(line([*held, FILLER], 3, 125_000), tmp_path, 50_000, rush)
    assert ends(replies, "Rush")[9] <= 110_000
    assert [alert for alert in begun(replies, "order-late") if alert["product"] == "Rush"] == []


def test_an_order_that_cannot_be_on_time_is_announced_early_with_a_range(tmp_path):
    replies = served(line([order("A", 1400, 2000, 60, due=60_000), FILLER], 2, 70_000), tmp_path)
    [alert] = begun(replies, "order-late")
    assert " to " in alert["message"]
    assert len(only("cut", replies[: replies.index(alert)])) < 5


def test_the_orders_run_out_about_where_the_alert_says(tmp_path):
    data = line([order("A", 1400, 2000, 40, due=250_000, pack=10), FILLER], 2, 270_000)
    replies = served(data, tmp_path)
    alert = begun(replies, "orders-running-out")[0]
    raised_at = only("cut", replies[: replies.index(alert)])[-1]["x"]
    notice = 20 * data["line"]["look_ahead"]
    assert ends(replies, "A")[-1] - raised_at == pytest.approx(notice, rel=0.3)


@pytest.mark.parametrize(("least_yield", "keeps"), [(0.05, True), (0, False)])
def test_the_filler_keeps_its_stacker_in_glass_that_yields_no_order(least_yield, keeps):
    mirrors = [order(f"M{n}", 1400 + 300 * n, 1500, 20, pack=10) for n in range(2)]
    data = line([*({**each, "class": "fine"} for each in mirrors), FILLER], 1, 200_000, 3.5)
    data["pricing"] = {"shadow": {"least_yield": least_yield}}
    data["generate"]["mix"] = {"seed": 1, "bubble": 2}
    result = cutline.run(cutline.load_job(data))
    assert (result.scrap_area < 0.3 * result.stock_area) == keeps


def test_a_rush_order_on_lumber_gets_every_board_that_can_give_it():
    shift = shifts.lumber(1)
    bill = [row for row in shift.keys["cutting_bill"] if row["name"] != "Rush1"]
    shift = shift._replace(stocks=shift.stocks[:45], arrivals={"Rush0": 10})
    rush = next(row for row in bill if row["name"] == "Rush0")
    rush |= {"length": 1500, "quantity": 4}
    keys = {key: value for key, value in shift.keys.items() if key != "stackers"}
    alone = shift._replace(keys=keys | {"cutting_bill": [rush, bill[-1]]}, breakage=0)
    rush["due"] = soonest = shifts.play(alone, shifts.Dispatcher()).completed["Rush0"]
    played = shifts.play(alone._replace(keys=keys | {"cutting_bill": bill}))
    assert 14 < played.completed["Rush0"] == soonest


def test_a_broken_piece_is_planned_for_at_once():
    job = cutline.load_job(line([order("A", 1400, 2000, 6, due=25_000), FILLER], 2, 60_000))
    [stock] = job.stocks()
    with cutline.Line(job) as cutting:
        cutting.open("1", stock.length)
        cutting.scan(stock.length, stock.defects)
        while cutting.made[0] < 6:
            cutting.decide()
        cutting.unmake(0, 2)
        cutting.decide()
        [forecast] = cutting.forecast()
        assert forecast.earliest <= forecast.complete_at <= forecast.latest
        broken_at = cutting.used
        while cutting.made[0] < 6:
            cutting.decide()
        assert cutting.used <= max(25_000, broken_at + 15_000)


def test_the_summary_names_the_method_that_ran():
    result = cutline.run(cutline.load_job(line([order("A", 1400, 2000, 9), FILLER], 2, 30_000)))
    assert list(result.summary["pricing_methods"]) == ["linear-programme"]
