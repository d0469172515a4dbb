"""Seeded families of synthetic jobs, which an industry offers for benchmarks and for learning."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from attrs import frozen

from cutline.files import csv_text

FIRST_TEST_SEED = 1_000_000_000
"""A benchmark tests on seeds from here on. All seeds below are for training."""


@frozen
class Case:
    """One synthetic job, as the keys of a job file and the rows of its defect table.

    Attributes:
        traits: What sets this job apart, in a few words each.
        keys: The keys of the job file, which is of format 2. A key that holds None is left out.
        columns: The header of the defect table. Empty where `[generate]` draws the defects.
        defects: The table's rows.
    """

    DEFECTS: ClassVar[str] = "defects.csv"
    """The name by which `keys` refer to the defect table."""

    traits: tuple[str, ...]
    keys: dict[str, Any]
    columns: tuple[str, ...] = ()
    defects: Sequence[Sequence[object]] = ()

    def files(self) -> dict[str, str]:
        """The text of `job.toml` and of its table, by name."""
        lines = [f"# {', '.join(('A synthetic job', *self.traits))}.", "format = 2"]
        lines += (f"{key} = {_toml(value)}" for key, value in self.keys.items())
        table = {self.DEFECTS: csv_text(self.columns, self.defects)} if self.columns else {}
        return {"job.toml": "\n".join(lines) + "\n", **table}

    def write(self, folder: Path) -> Path:
        """Write the job into `folder`, and return the path of its job file."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.files().items():
            (folder / name).write_bytes(text.encode())
        return folder / "job.toml"


class JobFamily:
    """Jobs of one kind, one for each seed. Offer it through the hook `cutline_benchmarks`.

    Args:
        draw: Makes the job of a seed. A `[generate]` section takes its seed from the run. The
            function's docstring describes the family.
        environment: A name such as `FloatGlass-v0`, for a family whose jobs all have the same
            keys, with a `[generate]` section. `cutline.gym` registers it.
    """

    def __init__(self, draw: Callable[[int], Case], environment: str | None = None) -> None:
        self.draw = draw
        self.environment = environment
        self.__doc__ = draw.__doc__


def _toml(value: object) -> str:
    """`value` on one line."""
    if isinstance(value, dict):
        pairs = (f"{key} = {_toml(each)}" for key, each in value.items() if each is not None)
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value)
