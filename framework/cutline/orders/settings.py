"""Everything that steers the order planner."""

from attrs import field, frozen
from attrs.validators import le

from cutline.model.schema import non_negative, positive


@frozen(kw_only=True)
class OrderSettings:
    """The settings of the order planner: `[pricing.shadow]` or `[pricing.bill]` in a job.

    `tests/benchmarks/bench_ablation.py` shows what is lost when one of them is switched off.

    Attributes:
        effort: The work of each plan, as a multiple of the usual. Above 0, and at most 100.
        step: The share by which the last prices are varied, to find the first columns of a plan.
        interval: The most windows of stock between two plans. A plan is made sooner when an order
            is nearly due, and at once when the order book or a stacker changes.
        caution: How far the future may differ from the history, as a multiple of what the history
            itself suggests. More keeps more due points and costs scrap. At 0, luck is ignored.
        reserve: The windows by which an order may be held up, for each standard deviation of bad
            luck. It covers the wait for the last pieces, which an average rate does not show.
        premium: From 0 to 1. An order's price is raised by this multiple of the relative standard
            deviation of its yield. The order then wins stock that suits a filler about as well.
        stability: Without stackers, how firmly the prices are held near those of the last plan, as
            a multiple of the standard deviation of each yield. At 0 they follow every sample.
        stacker_reserve: With stackers, the windows by which every order is planned to be early. It
            covers the wait for a stacker, and rush orders that are still to come.
        shortage_cost: What a missing or late piece of the lowest priority costs, as a multiple of
            the best worth of its area. Each higher priority costs up to 100 times more.
        awkwardness: From 0 to 1. In the schedule of the stackers, how strongly an order that wastes
            much by itself is preferred while other orders can fill the gaps beside it.
        moves: The changes to the schedule of the stackers that each plan tries, for each order.
        least_yield: From 0 to 1. An order waits for a stacker while the stock yields less than this
            share of what flawless stock would, unless its due point leaves no time for that.
        last_chance: Whether an order is priced at its whole `shortage_cost` once its deadline is in
            sight, where no later stock can make up for a missed piece.
        last_cut: Whether the last pieces of a rack are worth a whole cut when an order is waiting.
        patterns: Whether flawless boards or rolls are planned in whole patterns.
        forecast_margin: The range of the forecast is widened by this share of the distance to each
            completion, because later plans may differ. It changes no cut.
    """

    effort: float = field(default=1.0, validator=[positive, le(100)])
    step: float = field(default=0.1, validator=positive)
    interval: float = field(default=3.0, validator=positive)
    caution: float = field(default=1.0, validator=[non_negative, le(10)])
    reserve: float = field(default=0.5, validator=non_negative)
    premium: float = field(default=0.15, validator=[non_negative, le(1)])
    stability: float = field(default=0.3, validator=[non_negative, le(10)])
    stacker_reserve: float = field(default=2.0, validator=non_negative)
    shortage_cost: float = field(default=20.0, validator=[positive, le(1_000)])
    awkwardness: float = field(default=0.35, validator=[non_negative, le(1)])
    moves: int = field(default=8, validator=[non_negative, le(10_000)])
    least_yield: float = field(default=0.05, validator=[non_negative, le(1)])
    last_chance: bool = True
    last_cut: bool = True
    patterns: bool = True
    forecast_margin: float = field(default=0.25, validator=[non_negative, le(1)])
