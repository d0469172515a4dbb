"""The live line: it reads scans, sends cuts, and resumes from its journal after any crash.

`server.serve` connects the parts, and is the place to start reading. A line of input passes through
`transport` and `protocol` to `service`. That checks it with `scans`, applies it to the `Line`, and
stores it in the `journal` before any cut is sent. `monitoring` and `page` show the state of the
line. `revisions` lets the job change, and `exporting` turns a journal into results.

The controller is the plant's program at the other end of the protocol. A cut's seq is its sequence
number in the journal, counted from 1.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
