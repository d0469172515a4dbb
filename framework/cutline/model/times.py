"""Times as people write them: an hour of the day, or a date with an hour."""

import re
from datetime import date, datetime, time, timedelta
from typing import Self

from cutline.errors import show

EXAMPLES = "14:00 or 2026-03-01T14:00"

_TIME = re.compile(
    r"(?:(?P<date>\d{4}[-/]\d\d?[-/]\d\d?|\d\d?\.\d\d?\.\d{4})[T ,]+)?"
    r"(?P<hour>\d\d?):(?P<rest>\d\d(?::\d\d(?:\.\d{1,9})?)?)"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>Z|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_YEARS = range(1971, 3000)
"""The years for which every system can work out the local time zone."""


class Time(str):
    """A time in ISO 8601's form, such as `14:00` or `2026-03-01T14:00`. It is local by default."""

    __slots__ = ()

    @classmethod
    def read(cls, written: object) -> Self:
        """Read text, or a time that TOML has read. Raises `ValueError` for anything else."""
        text = " ".join(str(written).split())
        if not (match := _TIME.fullmatch(text)):
            raise ValueError(f"{show(text)} is not a time like {EXAMPLES}")
        try:
            hour = _hour_of(match)
            day = _day_of(match["date"]) if match["date"] else None
        except ValueError:
            raise ValueError(f"{show(text)} is not a time that exists") from None
        if match["hour"] == "24":
            day = day and day + timedelta(days=1)
        return cls.of(hour if day is None else datetime.combine(day, hour))

    @classmethod
    def of(cls, moment: datetime | time) -> Self:
        """`moment`, to the second."""
        return cls(moment.isoformat(timespec="seconds" if moment.second else "minutes"))

    @property
    def has_date(self) -> bool:
        """Whether it names its day."""
        return "T" in self

    def moment(self, now: datetime) -> datetime:
        """The moment that is meant. An hour without a date is the first such after `now`."""
        if self.has_date:
            return datetime.fromisoformat(self).astimezone()
        hour = time.fromisoformat(self)
        today = now.astimezone(hour.tzinfo).date()
        moments = (datetime.combine(today + timedelta(days), hour).astimezone() for days in (0, 1))
        return next(moment for moment in moments if moment > now)


def _hour_of(match: re.Match[str]) -> time:
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    if hour == 24 and not match["rest"].strip("0:."):
        hour = 0
    return time.fromisoformat(f"{hour:02}:{match['rest']}{(match['zone'] or '').upper()}")


def _day_of(text: str) -> date:
    """Read a date. With dots the day comes first, and with dashes or slashes the year."""
    year, month, day = reversed(text.split(".")) if "." in text else re.split("[-/]", text)
    if int(year) not in _YEARS:
        raise ValueError(year)
    return date(int(year), int(month), int(day))
