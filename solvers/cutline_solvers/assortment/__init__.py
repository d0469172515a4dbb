"""Choose which stock sizes to keep, against worst-case defects.

The problem is that of Arbib, Marinelli, Pinar and Pizzuti, "Assortment and Cut of Defective Stocks
by Bilevel Programming". "The paper" and all equation numbers in this package refer to it. Build or
read a `Job`, `solve` it, and print or write the `Result`.

A job passes through these modules in turn:

- `candidates` lists the large sizes to consider, and `patterns` lays each small size on them.
- `productions` defines the terms that all methods share. `mixes` adds supplies that are split.
- `solver` solves for each material budget with one of the `methods`.
- `threshold` is the default method. It uses `dominance`, `relaxation` and `dual_model`.
- `paper_models` has the paper's own integer programs.
- `verification` checks the `result`, and `report` writes its tables and its page.

A *budget* is always an area of material. The time and work of a search are its *allowance*.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
