"""The report of an online run."""

from cutline.report.page import render_page
from cutline.result import Result


def run_page(result: Result) -> str:
    return render_page("cutline.report", "run.html", result=result)
