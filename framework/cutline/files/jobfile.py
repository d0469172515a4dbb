"""A job file: versioned TOML, read into a schema with errors that name the key."""

import tomllib
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, Self, TypeVar

from attrs import field, frozen

from cutline.errors import InputError, show
from cutline.files.grid import Grid
from cutline.files.sizes import Size, on_exact_grid
from cutline.files.text import decode, read_bytes
from cutline.model.schema import not_empty, positive

FORMAT = 3
"""The newest version of the format of job files."""
_MAX_BYTES = 2_000_000
"""A job file that is larger than this is refused."""

T = TypeVar("T")


@frozen
class _Units:
    unit: str = field(default="mm", validator=not_empty)
    resolution: Fraction = field(default=Fraction(1), validator=positive)


@frozen
class JobFile:
    """The content of a job file. `format`, `unit` and `resolution` are read here, for all.

    Attributes:
        path: The file's path, which messages name. Paths in the job are relative to its folder.
        data: Its keys, as TOML gives them.
    """

    path: Path
    data: dict[str, Any]

    @classmethod
    def read(cls, path: Path | str) -> Self:
        """Read the file at `path`. Raises `InputError` unless it is TOML of a known format."""
        path = Path(path)
        text = decode(read_bytes(path, _MAX_BYTES), path)
        try:
            data = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        except (ValueError, RecursionError) as error:
            hint = "; write paths with / or in 'single quotes'" if "\\" in text else ""
            raise InputError(f"{path}: not valid TOML: {error}{hint}") from None
        if "format" not in data:
            raise InputError(f"{path}: the key 'format' is missing; start with `format = {FORMAT}`")
        return cls(path, data)

    def __attrs_post_init__(self) -> None:
        check_format(self.format, FORMAT, self.path)

    @property
    def format(self) -> int:
        """The version, which decides some defaults. A mapping that names none is format 1."""
        version: int = self.data.get("format", 1)
        return version

    @property
    def leaves_grid_open(self) -> bool:
        """Whether the grid follows from the sizes, as from format 2 on without a `resolution`."""
        return self.format > 1 and "resolution" not in self.data

    def on_grid(self, sizes: Iterable[Size], build: Callable[[Grid], T]) -> T:
        """Return what `build` makes on the job's grid.

        If that is left open, see `on_exact_grid`.
        """
        if self.leaves_grid_open:
            return on_exact_grid(self.grid.unit, sizes, build)
        return build(self.grid)

    @property
    def grid(self) -> Grid:
        """The grid as the job gives it. Use `on_grid` to honour a grid that is left open."""
        from cutline.files.structure import structure

        given = {name: self.data[name] for name in ("unit", "resolution") if name in self.data}
        units = structure(given, _Units, self.path, str(given.get("unit", "mm")))
        return Grid(units.unit, units.resolution)

    def parse(
        self,
        schema: type[T],
        *,
        without: tuple[str, ...] = (),
        materials: bool = False,
        offline: bool = False,
    ) -> T:
        """Read the job's keys into an instance of the attrs class `schema`.

        Args:
            schema: The class that takes every key that is not named in `without`.
            without: Keys that are read elsewhere.
            materials: The caller plans each material apart. So a list of `OfMaterial` entries may
                mix them, and each row of a table gets its `material`.
            offline: The job is planned in offline mode. From format 3 on, a table of parts
                without quantities then means one of each.

        Returns:
            An instance of `schema`.
        """
        from cutline.files.structure import structure

        shared = ("format", "unit", "resolution", *without)
        own = {name: value for name, value in self.data.items() if name not in shared}
        run = self.data.get("run")
        return structure(
            own,
            schema,
            self.path,
            self.grid.unit,
            siblings=shared,
            job_format=self.format,
            materials=materials,
            offline=offline,
            timed=self.format >= 3 or (isinstance(run, Mapping) and "speed" in run),
        )

    def parse_part(self, data: Mapping[str, Any], schema: type[T], where: str) -> T:
        """Read `data`, which stands under the key `where`, into the attrs class `schema`."""
        from cutline.files.structure import structure

        return structure(
            data, schema, self.path, self.grid.unit, where=where, job_format=self.format
        )


def check_format(version: object, newest: int, path: Path) -> None:
    """Refuse a stored file whose format version this release does not know."""
    if type(version) is not int or version < 1:
        known = f"from 1 to {newest}" if newest > 1 else "1"
        raise InputError(f"{path}: format must be {known}, not {show(version)}")
    if version > newest:
        raise InputError(
            f"{path}: format {version} is newer than this Cutline, which reads up to {newest}; "
            "upgrade Cutline"
        )
