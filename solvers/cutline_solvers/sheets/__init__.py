"""Three-stage cutting of sheets, around their defects and in an order that can be loaded.

A job passes through these modules in turn:

- `reading` makes a `model.Job` from files.
- `solver` plans one material after the other, and `methods` chooses the search for each.
- `encoding` puts a material on the grid, as the tables that the searches need.
- `stackwise` and `piecewise` are the two beam searches. `paper` has the methods of Puchinger, Raidl
  and Koller (2004).
- `verifier` checks the `plan`, and shares no code with the searches.
- `result` holds the plan's figures, and `report` writes its text, tables, page and drawings.

The terms are those of Puchinger et al. The first stage cuts a sheet into *stripes*, which follow
each other along x. The second cuts a stripe into *stacks* along y. The third cuts a stack into
pieces. A *group* is the pieces for one customer, which the ROADEF challenge calls a stack.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
