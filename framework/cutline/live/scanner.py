"""A simulated scanner: a job's defects as the messages that a real one would send."""

import math
import time
from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from cutline.errors import InputError
from cutline.files import conversion, unit_symbol
from cutline.files.grid import Number, plain
from cutline.industry.adapter import Blank, Row
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.jobs.rows import job_rows, row_start
from cutline.jobs.stocks import named
from cutline.model import Stock

Message = dict[str, Any]
_SCANS_PER_WINDOW = 10


def simulate(
    job: Job | Path | str,
    *,
    speed: float = math.inf,
    step: float | None = None,
    skip: float = 0.0,
    prefix: str = "",
) -> Iterator[Message]:
    """The messages for all of a job's stock, each given out when the line would have reached it.

    Args:
        job: Its defects are replayed.
        speed: In metres a minute, or in stocks a minute where each is seen whole. `inf` never
            waits.
        step: The length of a scan, in the job's unit. By default a tenth of the look-ahead.
        skip: So much of the stock is sent without waiting.
        prefix: Goes before each stock's name, so that a line which has cut it takes it as new.

    Returns:
        The messages, each of which `json.dumps` turns into a line of the protocol.

    Raises:
        InputError: For a bad option or defect table.
    """
    job = job if isinstance(job, Job) else load_job(job)
    if not speed > 0:
        raise InputError(f"--speed must be above 0, or inf, not {speed:g}")
    if step is not None and not float(job.grid.resolution) <= step < math.inf:
        raise InputError(f"--step must be a length of at least {job.grid.text(1)}, not {step:g}")
    if not skip >= 0:
        raise InputError(f"--skip must be 0 or more, not {skip:g}")
    stocks = job.stocks()  # refuses a bad table before anything is sent
    return _paced(job, _messages(job, stocks, step, prefix), speed, skip)


def _paced(
    job: Job, messages: Iterator[tuple[Number, Message]], speed: float, skip: float
) -> Iterator[Message]:
    """Yield each message when a line at `speed` would reach it.

    Each comes paired with the length of stock that it adds.
    """
    unit = job.grid.unit
    metres = float(conversion(unit, "m")) if unit_symbol(unit) else 1.0
    continuous = job.problem.rules.continuous
    send_at = time.monotonic()
    passed = 0.0
    for length, message in messages:
        passed += length
        if passed <= skip:
            send_at = time.monotonic()
        elif length:
            send_at += 60 * (length * metres if continuous else 1) / speed
            while (wait := send_at - time.monotonic()) > 0:
                time.sleep(min(wait, 3600))
        yield message


def _written(row: Row) -> Message:
    """Convert a row of the defect table to a defect of the protocol."""
    cells = {key: cell for key, cell in row.items() if cell is not None and key != "stock"}
    return {key: plain(cell) if isinstance(cell, Fraction) else cell for key, cell in cells.items()}


def _messages(
    job: Job, stocks: Sequence[Stock], step: float | None, prefix: str
) -> Iterator[tuple[Number, Message]]:
    """Yield the messages for all stocks, each with the length of stock that it adds."""
    grid = job.grid
    look_ahead = job.problem.rules.look_ahead
    rows = job_rows(job, stocks)
    blanks = named(job.adapter.blanks())
    by_name = {blank.name: blank for blank in blanks}
    for stock in stocks:
        blank = by_name.get(stock.name, blanks[0])
        length = stock.length * grid.resolution if blank.length is None else blank.length
        name = prefix + stock.name
        arrival: Message = {"type": "stock", "name": name}
        if look_ahead is None:
            defects = [_written(row) for row in rows[stock.name]]
            yield length, {**arrival, "length": plain(length), "defects": defects}
            continue
        about = {}
        if len(stocks) > 1 or name != blanks[0].name:
            about = {"stock": name}
            # The line knows the job's lengths only under the job's names.
            known = {"length": plain(length)} if prefix and blank.length is not None else {}
            yield 0, arrival | known
        usual = max(1, look_ahead // _SCANS_PER_WINDOW) * grid.resolution
        size = usual if step is None else Fraction(repr(step))
        for start, to, defects in _scans(job, blank, rows[stock.name], length, size):
            scan = {"from": plain(start), "to": plain(to), "defects": defects}
            yield to - start, {"type": "scan", **about, **scan}
        yield 0, {"type": "end", **about}


def _scans(
    job: Job, blank: Blank, rows: Sequence[Row], length: Fraction, step: Fraction
) -> Iterator[tuple[Fraction, Fraction, list[Message]]]:
    """Divide one stock into scans of length `step`. Yield the start, end and defects of each."""
    adapter = job.adapter
    resolution = job.grid.resolution
    placed = ((row_start(row, list(adapter.defects(row, blank)), resolution), row) for row in rows)
    waiting = deque(sorted(placed, key=lambda pair: pair[0]))
    start = Fraction(0)
    while start < length:
        to = min(start + step, length)
        defects = []
        while waiting and waiting[0][0] < to:
            defects.append(_written(waiting.popleft()[1]))
        yield start, to, defects
        start = to
