"""The order planner: one model that prices orders, schedules the stackers and makes the forecast.

It plans the whole order book over sampled future stock, as a linear programme whose columns come
from the recursion. `planner` puts the parts together, in this order:

    demand      what is still ordered, by when, and what it costs to miss it
    sample      stock like that which is to come, made from the history
    yields      what the sample yields at given prices, and `knives` if a stock allows few cuts
    scenarios   how much better or worse than the sample the future may be
    schedule    the order in which products get the stackers, and `annealing` to improve it
    stages      the future, divided at due points or where a stacker changes hands
    programme   the linear programme, whose duals are the prices
    forecast    where its solution completes each order

`planning` makes a new `plan` from these, and `solving` runs the programme. `scheduling` prepares
the schedule, and `stalling` holds orders back in bad stock. `stackers` tracks the real racks.
`patterns` plans the orders in whole numbers where the stocks to come are flawless.

The words of this package:

    book        all the orders that are not complete yet
    filler      a product without a target
    cap         a target that is only an upper limit; a *firm* target must be met
    block       a part of the sample: a stretch of continuous stock, or one whole stock
    column      the share of the stock that each product gets when the sample is cut at some prices
    dual        what the programme would save if one unit less of an order were needed
    alone       the share of the stock that an order would yield if nothing else were cut
    open        said of a product that may be cut in a stage; with stackers, it holds one
    rack        the pile of one product on a stacker; a `pack` of pieces fills it
    hurried     said of a product that is cut before all others while it is open
    future      a scenario: expected, good, poor, bad or dire

Inside this package, lengths are counted in *windows*: look-aheads, or typical stocks where each is
wholly visible. An amount of a product is the length of stock that its area would cover. A price is
per area, and 1 is the worth of the product that is worth most for its area.
"""
