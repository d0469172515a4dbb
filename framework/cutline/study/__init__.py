"""Studies: many methods on the same stocks, compared pair by pair.

`runs.csv` and `Comparison.runs` have these columns:

- `job`, each varied key, `defects`, `seed` and `method` say which run this is.
- `verified` and `error`: a failed run has an `error` and no figures.
- `planner`, `pricing`, `adapter` and `unit` are those that the run used.
- `stock` is a fingerprint of the stock. `sample` names the independent sample that it belongs to.
- `stock_area`, `scrap_area`, `scrap_bound`, `value`, `value_bound`, `net_value`, `net_value_bound`,
  `decisions`, `fall_backs` and `time_limit_hit` are as in a run's `summary.json`.
- `scrap_share` is `scrap_area / stock_area`.
- `scrap_gap` is `scrap_area / scrap_bound - 1`. It is blank where the bound is 0 or missing.
- `objective_gap` is the share of the bound on value that the run missed. Value is area unless the
  job says otherwise. With a scrap cost, it includes the cost avoided.
- `used_scrap_share` and `used_scrap_bound` are shares of the stock that the orders used.
- `measure` and `measure_bound` name the columns that hold the job's own objective and its bound.
- `pieces` and `unmet` count the pieces made, and those short of their targets.
- `orders_missed` counts the orders that come first and were short or late. `shortfall` is the share
  of all orders' worth that was short or late.
- `optimal_decisions` counts the decisions that were proven optimal.
- `median_ms`, `p99_ms` and `max_ms` are times of a decision. `seconds` is that of the whole run.
- `overrides` is JSON for `load_job(path, seed=seed, overrides=...)`, which repeats this run alone.
- `adapter.NAME` is each number that the adapter adds to a run's summary.

`means.csv` has a row for each method and `scope`. A scope is a `condition` (one combination of
varied values), a `job` with several conditions, or the `study` if it has several jobs.

- `difference` is the mean difference in scrap share from the baseline, over the pairs.
- `change` is that difference divided by the baseline's mean, so -0.25 is 25% less scrap.
- `scrap_gap` is a ratio of means too.
- `own`, `own_change` and `own_gap` are the like for the job's own objective.
- A column that ends in `_margin` is half of a 95% interval.
- `partial` marks a method that cut only some of the stocks, because of `only` or a failure. It has
  only paired figures, and is left out of the scope `study`.

A finished run is appended to `.cutline-runs.jsonl` in the output folder. It is reused while all of
these stay the same:

- the job's keys, the content of its tables, and the seed;
- the settings of the planner and the pricing rule that it uses;
- the versions of Cutline and the plugin;
- the source of its adapter, planner, pricing rule and the loop, with all that they import except
  installed libraries.

A run is never reused if it depends on one of these, which have no fingerprint:

- a class that is defined in a notebook, in the script that is run, or inside a function;
- a method that holds anything but plain data, arrays, paths, and attrs classes or dataclasses of
  those;
- without worker processes, a module that was edited after Python started.

`runner.compare` leads through it. `design` reads the study file, `runs` expands it into runs,
`pools` hands them to `worker`, and `tabulation` and `output` turn the outcomes into tables.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
