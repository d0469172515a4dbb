"""Offline HTML pages: one frame and one palette for every report."""

from cutline.report.page import colour, figure, figure_svg, render_page

__all__ = ["colour", "figure", "figure_svg", "render_page"]
