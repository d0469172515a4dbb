"""The rolling horizon: plan on the stock in sight, commit the first cuts, and move on.

Start with `horizon.Line`. `decider` takes one decision. `deadline`, `isolation` and `faults` keep
the line cutting when a planner, a pricing rule or an adapter fails.
"""
