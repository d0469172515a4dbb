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

`patterns` solves the same bill in whole numbers where the stocks to come are flawless.

Inside this package, lengths are counted in *windows*: look-aheads, or typical stocks where each is
wholly visible. An amount of a product is the length of stock that its area would cover. A price is
per area, and 1 is the worth of the product that is worth most for its area.
"""
