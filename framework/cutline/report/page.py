"""Render a page from a template, with users' text escaped, and figures to put in it."""

from __future__ import annotations

import colorsys
import contextlib
import functools
import io
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jinja2 import Environment
    from matplotlib.figure import Figure

_PALETTE = (
    *("#7fb2e5", "#f4b860", "#86cfa5", "#c5a3dd", "#e8dc72"),
    *("#74cfd4", "#f0a3b8", "#b5c76f", "#d2ab8a", "#a0a8ee"),
)
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is no formula
    "svg.fonttype": "none",
    "svg.hashsalt": "cutline",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}


def colour(index: int) -> str:
    """The fill of product or group number `index`, light enough to carry dark text."""
    if index < len(_PALETTE):
        return _PALETTE[index]
    channels = colorsys.hls_to_rgb(index * 0.618034 % 1, 0.62 + index % 3 * 0.08, 0.55)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _number(value: float, decimals: int = 3) -> str:
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


@functools.cache
def _environment(package: str) -> Environment:
    import jinja2

    loaders = [jinja2.PackageLoader(name) for name in (package, "cutline.report")]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "colour": colour}
    return environment


def render_page(package: str, template: str, /, **context: object) -> str:
    """Render `templates/<template>` of `package`. It may extend `base.html`."""
    from cutline import __version__

    return _environment(package).get_template(template).render(version=__version__, **context)


@contextlib.contextmanager
def figure(width: float = 7.0, height: float = 3.2) -> Iterator[Figure]:
    """A Matplotlib figure in the reports' style. Draw and call `figure_svg` inside the block."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser sets the text
        yield Figure(figsize=(width, height), layout="constrained")


def figure_svg(drawn: Figure) -> str:
    """The figure as inline SVG that templates need not escape."""
    from markupsafe import Markup

    buffer = io.StringIO()
    drawn.savefig(
        buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
    )
    text = buffer.getvalue()
    return Markup(text[text.index("<svg") :])
