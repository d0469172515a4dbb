"""A DXF drawing of each sheet, for a cutting table or a CAD program. It needs `ezdxf`."""

import io
from typing import Any

from cutline.errors import InputError

from ..result import Result
from .sheet_plans import SheetPlan, sheet_plans
from .steps import cut_line

_LAYER_COLOURS = {"SHEET": 8, "PIECES": 7, "LABELS": 3, "CUTS": 5, "REMNANT": 4, "DEFECTS": 1}
_UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}
"""The values of the header variable $INSUNITS. Any other unit is 0, for none."""


def load_ezdxf() -> Any:
    """The module `ezdxf`. Raises `InputError` if it is not installed."""
    try:
        import ezdxf
    except ImportError:
        raise InputError("DXF files need ezdxf; pip install 'cutline[dxf]'") from None
    return ezdxf


def dxf_files(result: Result) -> dict[str, str]:
    """The text of each sheet's drawing, by its file's name."""
    digits = max(len(str(result.sheets)), 3)
    return {
        f"sheet-{plan.sheet.number:0{digits}}.dxf": _drawing(result, plan)
        for plan in sheet_plans(result)
    }


def _drawing(result: Result, plan: SheetPlan) -> str:
    job = result.job
    document = load_ezdxf().new("R2010", units=_UNIT_CODES.get(job.unit, 0))
    for name, colour in _LAYER_COLOURS.items():
        document.layers.add(name, color=colour)
    space = document.modelspace()

    def outline(layer: str, x: float, y: float, length: float, width: float) -> None:
        corners = [(x, y), (x + length, y), (x + length, y + width), (x, y + width)]
        space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})

    outline("SHEET", 0, 0, plan.length, plan.width)
    for number, piece in plan.pieces.items():
        outline("PIECES", piece.x, piece.y, piece.length, piece.width)
        text = f"{number} {_literal(piece.order)}"
        height = min(piece.width / 4, piece.length / (len(text) + 2), plan.width / 40)
        corner = piece.x + height / 2, piece.y + height / 2
        space.add_text(text, height=height, dxfattribs={"layer": "LABELS", "insert": corner})
    for step in plan.steps:
        ends = cut_line(step, job.grid.length(job.grid.up(job.kerf)))
        space.add_line(ends[:2], ends[2:], dxfattribs={"layer": "CUTS"})
    if plan.remnant:
        length, width = plan.remnant
        outline("REMNANT", plan.length - length, plan.width - width, length, width)
    for defect in plan.defects:
        outline("DEFECTS", *map(float, (defect.x, defect.y, defect.length, defect.width)))
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


def _literal(name: str) -> str:
    """`name` on one line, with the signs that DXF reads as codes made harmless."""
    printable = "".join(sign if sign.isprintable() else " " for sign in name)
    return printable.replace("^", "^ ").replace("%%", "% %").replace("\\", "/")
