"""MkDocs hooks for the pages that are no file in `docs/`: the README, the reference, examples."""

import importlib
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
MODULES = (
    "cutline",
    *(f"cutline.{name}" for name in ("planners", "pricing", "live", "study", "testing", "files")),
    *(f"cutline.{name}" for name in ("benchmark", "gym")),
    *(f"cutline.{name}" for name in ("plugins", "errors", "terminal", "report")),
    *(f"cutline.{name}" for name in ("jit", "milp", "lazy")),
    *(f"cutline_solvers.{name}" for name in ("plate", "sheets", "assortment")),
)
_OUTSIDE = re.compile(r"\]\(\.\./([^)#]+)\)")
"""A link that leaves `docs/`."""


def on_config(config: MkDocsConfig) -> None:
    for section in config.nav or ():
        for entry in section.get("Reference", ()):
            if isinstance(entry, dict) and "Modules" in entry:
                entry["Modules"] = [{name: f"reference/{name}.md"} for name in MODULES]


def on_files(files: Files, config: MkDocsConfig) -> None:
    # The README's links, as they would be if it lay in docs/.
    readme = re.sub(r"\]\((?!https?:|#)", "](../", (ROOT / "README.md").read_text("utf-8"))
    files.append(File.generated(config, "index.md", content=readme.replace("](../docs/", "](")))
    for name in MODULES:
        files.append(File.generated(config, f"reference/{name}.md", content=_reference(name)))
    pages = files.documentation_pages()
    for path in sorted({path for page in pages for path in _OUTSIDE.findall(page.content_string)}):
        files.append(File.generated(config, f"files/{path}", abs_src_path=str(ROOT / path)))


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _OUTSIDE.sub(r"](files/\1)", markdown)


def _reference(name: str) -> str:
    """Exactly the module's public names."""
    module = importlib.import_module(name)
    entries = (_entry(f"{name}.{public}") for public in sorted(module.__all__, key=str.lower))
    return "\n\n".join([f"# `{name}`", module.__doc__ or "", *entries])


def _entry(dotted: str) -> str:
    """`Line` also lists what it inherits, because its base class has no entry of its own."""
    options = "\n    options:\n      inherited_members: true" if dotted == "cutline.Line" else ""
    return f"::: {dotted}{options}"
