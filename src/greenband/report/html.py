"""A document as one web page that needs nothing else and stays under a size limit."""

from base64 import b64encode
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from greenband.report.document import Document, Fold
from greenband.report.wording import one_line

MAX_PAGE_BYTES = 9_500_000
_SCRIPTS = ("draw.js", "viewer.js")
_NOTICE_BYTES = 300


@dataclass
class _Part:
    section: int
    html: Markup
    size: int
    folded: bool
    kept: bool = True


def as_html(document: Document, max_bytes: int = MAX_PAGE_BYTES) -> str:
    """If it is too large, folded detail is left out first, then the largest of the rest."""
    macros: Any = _environment().get_template("blocks.html").module
    parts = []
    for index, section in enumerate(document.sections):
        for block in section.blocks:
            html = macros.show(block)
            parts.append(_Part(index, html, len(html.encode()) + 1, isinstance(block, Fold)))
    frame = len(_page(document, []).encode()) + _NOTICE_BYTES * len(document.sections)
    excess = frame + sum(part.size for part in parts) - max_bytes
    for part in sorted(parts, key=lambda part: (not part.folded, -part.size)):
        if excess <= 0:
            break
        part.kept = False
        excess -= part.size
    return _page(document, parts)


def _page(document: Document, parts: list[_Part]) -> str:
    by_section: list[list[_Part]] = [[] for _ in document.sections]
    for part in parts:
        by_section[part.section].append(part)
    templates = files("greenband.report") / "templates"
    return (
        _environment()
        .get_template("page.html")
        .render(
            document=document,
            sections=list(zip(document.sections, by_section, strict=True)),
            style=Markup((templates / "page.css").read_text("utf-8")),
            script=Markup("\n".join((templates / name).read_text("utf-8") for name in _SCRIPTS)),
        )
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("greenband.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: one_line(value) if type(value) is str else value,
    )
    environment.filters["base64"] = lambda content: Markup(b64encode(content).decode())
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment
