"""Guillotine cutting of one plate around its defects, with proof of optimality.

A job passes through these modules in turn:

- `job` reads a `model.Plate` from files, and `solver` runs all the further steps.
- `encoding` turns the plate into a `problem.Problem` of whole numbers.
- `exact` is the default method. It drives the branch and bound in `search`, whose bounds come from
  `table` and `lines`, and whose cuts come from `subplates`.
- `paper` is the heuristic of Neidlein, Vianna, Arenales and Wäscher (2008), for comparison.
- `tidy` closes the gaps in the pattern, and `sawing` lists its cuts.
- `checks` verifies the pattern, and shares no code with the searches.
- `result` holds the figures, and `report` writes the tables and the page.

A *pattern* is a layout of pieces. A *sub-plate* is a rectangle that cuts have made, and it is
*sound* if it holds no defect.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
