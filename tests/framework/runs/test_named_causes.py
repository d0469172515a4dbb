"""A refusal or a shortage names its true cause."""

from fractions import Fraction
from types import SimpleNamespace

import attrs
import pytest
from attrs import frozen

import cutline
from cutline import Configuration, InputError, Piece, Problem, Product, Rules, Settings, Stock
from cutline.plugins import registry

STOCKS = [Stock("1", 1000)]


def order_and_filler(**terms):
    """The order is worth far less than the filler, which takes the same stock."""
    products = [Product("Order", 1000, 1, **terms), Product("Filler", 1000, 100)]
    strips = [Configuration(p.name, 100, [Piece.plain(i, 100, 10)]) for i, p in enumerate(products)]
    return Problem(10, products, Rules(300, 10), strips)


@pytest.mark.parametrize("rule", ["value", "balance"])
def test_a_rule_that_knows_only_caps_is_named_when_an_order_is_missed(rule, tmp_path):
    result = cutline.solve(order_and_filler(target=5), STOCKS, pricing=rule)
    assert f"The cause is the pricing rule '{rule}'" in str(result)
    assert "use 'shadow'" in str(result)
    assert "The cause is the pricing rule" in (result.write(tmp_path) / "report.html").read_text()


def test_the_rule_is_only_a_possible_cause_where_the_stock_is_short_too():
    result = cutline.solve(order_and_filler(target=15), STOCKS, pricing="value")
    assert "One cause may be the pricing rule 'value'" in str(result)


def test_the_rule_is_not_blamed_for_a_lack_of_stock():
    problem = order_and_filler(target=15)
    alone = attrs.evolve(problem, configurations=problem.configurations[:1])
    text = str(cutline.solve(alone, STOCKS, pricing="value"))
    assert "Short of target" in text
    assert "pricing rule" not in text
    assert "pricing rule" not in str(cutline.solve(problem, STOCKS, pricing="shadow"))


@pytest.mark.parametrize("rule", ["value", "balance"])
def test_a_line_refuses_a_due_point_that_its_rule_cannot_honour(rule):
    problem = order_and_filler(target=5)
    with cutline.Line(cutline.make_job(problem, STOCKS, pricing=rule)) as line:
        with pytest.raises(InputError, match="cannot honour `due`"):
            line.change(0, attrs.evolve(problem.products[0], due=600))
        assert line.problem == problem


def test_a_line_refuses_a_first_target_under_a_horizon_that_its_rule_cannot_keep():
    problem = order_and_filler()
    job = cutline.make_job(problem, STOCKS, pricing="value", settings=Settings(horizon=600))
    with cutline.Line(job) as line, pytest.raises(InputError, match="cannot honour `due`"):
        line.change(0, attrs.evolve(problem.products[0], target=5))


@pytest.mark.parametrize(("due", "horizon"), [(600, None), (None, 600)])
def test_offline_mode_does_not_refuse_a_job_for_the_rule_that_it_ignores(due, horizon, caplog):
    settings = Settings(mode="offline", horizon=horizon)
    problem = order_and_filler(target=5, due=due)
    result = cutline.solve(problem, STOCKS, pricing="value", settings=settings)
    assert result.made == {"Order": 5, "Filler": 5}
    assert "offline mode uses no planner and no pricing rule" in caplog.text


@frozen(kw_only=True)
class Roll(cutline.ProductEntry):
    length: Fraction


@frozen(kw_only=True)
class RollJob(cutline.PlainJob):
    rolls: tuple[Roll, ...]


class Rolls(cutline.PlainAdapter):
    schema = RollJob

    def problem(self):
        return Problem(10, [roll.product(area=1000) for roll in self.spec.rolls], Rules(300), None)


def test_a_searching_adapter_says_that_it_cannot_cut_ranges():
    hook = cutline.hookimpl(lambda: {"rolls": Rolls})
    registry().register(SimpleNamespace(cutline_adapters=hook), "rolls")
    keys = {"format": 2, "adapter": "rolls", "stock": {"width": 10, "length": 1000}}
    try:
        with pytest.raises(InputError, match="range of lengths, which a searching adapter cannot"):
            cutline.load_job(
                keys | {"rolls": [{"name": "R", "min_length": 100, "max_length": 200}]}
            )
    finally:
        registry().unregister("rolls")
