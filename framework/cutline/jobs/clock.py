"""Convert between times and positions along the stock, at the line's speed."""

import math
from datetime import datetime, timedelta
from fractions import Fraction

import attrs
from attrs import frozen

from cutline.errors import InputError, show
from cutline.files import exact
from cutline.jobs.job import Job, naming
from cutline.model import Product
from cutline.model.times import Time

_ANY_DAY = datetime(2001, 1, 10).astimezone()
"""The day of a run that starts at an hour without a date. No clocks change near it."""
_FARTHEST = timedelta(days=3650)
"""A position that is further away than this is given no time."""
_MINUTE = timedelta(minutes=1)


@frozen
class Clock:
    """Where a line is at one moment. Positions are measured like `Product.due`.

    Attributes:
        job: The line's job. Its `run.speed` is the stock that passes in a minute.
        now: The moment, with its time zone.
        position: The length of stock, or the number of stocks, that is cut by then.
    """

    job: Job
    now: datetime
    position: float = 0

    def due_at(self, time: Time) -> float:
        """Return the last position that the line cuts by `time`.

        Raises `InputError` if the job has no speed, or if nothing more is cut by then.
        """
        speed = self.job.settings.speed
        grid = self.job.grid
        if speed is None:
            raise InputError(f"the time {time} needs the line's speed; set run.speed in the job")
        seconds = round((time.moment(self.now) - self.now).total_seconds())
        if seconds <= 0:
            raise InputError(f"the time {time} is past at {self.now:%Y-%m-%d %H:%M}")
        position_then = exact(self.position) + speed * Fraction(seconds, 60)
        counts_stocks = not self.job.problem.rules.continuous
        due = math.floor(position_then) if counts_stocks else grid.length(grid.down(position_then))
        if due <= self.position:
            word = self.job.adapter.stock_word
            raise InputError(f"the time {time} is too soon: no {word} is cut by then")
        return float(due)

    def time_at(self, position: float) -> datetime | None:
        """Return when the line is at `position`, to the minute.

        The answer is None if the job has no speed, or if that time is years away.
        """
        if (speed := self.job.settings.speed) is None:
            return None
        minutes = (position - self.position) / float(speed)
        if not abs(minutes) < _FARTHEST / _MINUTE:
            return None
        return (self.now + (minutes + 0.5) * _MINUTE).replace(second=0, microsecond=0).astimezone()

    def text(self, moment: datetime) -> str:
        """A moment in local time, with its date unless that is today."""
        local = moment.astimezone()
        today = local.date() == self.now.astimezone().date()
        return f"{local:%H:%M}" if today else f"{local:%Y-%m-%d %H:%M}"


def is_unplaced(product: Product) -> bool:
    """Whether a product is due at a time that has not been turned into a position yet."""
    return product.due_time is not None and product.due is None


def started_at(job: Job, start: Time | None) -> Job:
    """Return `job` with its due times turned into positions, for a run that begins at `start`.

    With a `start` of None, they stay times.
    """
    timed = any(product.due_time is not None for product in job.problem.products)
    if not timed and start == job.settings.start:
        return job
    products = tuple(_placed(job, product, start) for product in job.problem.products)
    return attrs.evolve(
        job,
        problem=attrs.evolve(job.problem, products=products),
        settings=attrs.evolve(job.settings, start=start),
    )


def _placed(job: Job, product: Product, start: Time | None) -> Product:
    if product.due_time is None:
        return product
    time = Time(product.due_time)
    due = None
    if job.settings.speed is None:
        raise InputError(
            f"{show(product.name)} is due at {time}, which needs the line's speed; set run.speed, "
            "or list the column under the table's `ignore`"
        )
    if start is not None:
        if time.has_date and not start.has_date:
            raise InputError(f"{show(product.name)} is due at {time}, so give the start a date too")
        try:
            due = Clock(job, start.moment(_ANY_DAY)).due_at(time)
        except InputError as error:
            raise InputError(f"the due point of {show(product.name)}: {error}") from None
    return attrs.evolve(product, due=due)


def check_placed(job: Job) -> None:
    """Raise `InputError` if the job has a due point that only a start time could place."""
    for product in filter(is_unplaced, job.problem.products):
        with naming(job.file.path):
            raise InputError(
                f"{show(product.name)} is due at {product.due_time}, so the run needs a start "
                "time; set run.start, or give `cutline run` --start"
            )
