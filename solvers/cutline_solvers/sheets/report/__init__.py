"""A result as text for the terminal, as tables, as a page and as drawings for the saw."""

from ..result import Result
from .page import report_page
from .sheet_plans import sheet_plans
from .tables import tables
from .text import report_text

__all__ = ["report_files", "report_text"]


def report_files(result: Result) -> dict[str, str]:
    """The content of each file of the result folder, but for `summary.json`."""
    plans = sheet_plans(result)
    return tables(result, plans) | {"report.html": report_page(result, plans)}
