"""The one place where a solver's result imports the module that presents it."""

from typing import Any, Protocol, cast

from cutline.lazy import import_upward


class Presenter(Protocol):
    """A solver's `report` module."""

    def report_files(self, result: Any) -> dict[str, str]:
        """The content of each file of the result folder, but for `summary.json`."""

    def report_text(self, result: Any) -> str:
        """A few lines for the terminal."""


def presenter(result_module: str) -> Presenter:
    """The `report` module beside the module with this name. It is imported on first use."""
    return cast(Presenter, import_upward(f"{result_module.rpartition('.')[0]}.report:"))
