"""Everything between a job file and a checked `Job` with its stocks.

`loading` reads a file and `direct` takes Python objects. Both hand the parts to `assembly`, which
checks them and builds the `Job`.
"""
