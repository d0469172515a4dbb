"""The beam search that adds a whole stack at a time.

It knows one size of sheet, one direction of the first cut, and wagons. On large jobs it is ahead
of the general search in `piecewise`: see `tests/benchmarks/bench_sheets_beams.py`.

A node is a partial plan together with the state of the docks. Nodes inside a stripe, at the end of
a stripe and at the end of a sheet compete in separate pools. They are ranked by the material that
they use, less the price of the pieces that they cut. `stacks` lists the moves, `expand` makes them,
`beam` is one pass, and `search` schedules the passes.
"""
