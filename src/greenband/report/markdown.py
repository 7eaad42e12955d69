"""The short report: the page without its folded detail and its live diagram."""

from urllib.parse import quote

from greenband.report.document import Block, Bullets, Document, Gallery, Paragraph, Picture, Table
from greenband.report.formats import as_markdown, markdown_text

_EMPHASIS = {"lead": "**{}**", "label": "### {}", "caution": "> {}", "aside": "*{}*"}


def as_markdown_report(document: Document) -> str:
    parts = [f"# {markdown_text(document.title)}", markdown_text(document.subtitle)]
    for section in document.sections:
        parts.append(f"## {markdown_text(section.title)}")
        parts += map(_block, section.blocks)
    return "\n\n".join(part for part in parts if part) + "\n"


def _block(block: Block) -> str:
    match block:
        case Paragraph():
            return _EMPHASIS.get(block.tone, "{}").format(markdown_text(block.text))
        case Bullets():
            return "\n".join(f"- {markdown_text(item)}" for item in block.items)
        case Table() if block.rows:
            return as_markdown(block).rstrip()
        case Gallery():
            return "\n\n".join(map(_picture, block.pictures))
        case _:
            return ""


def _picture(picture: Picture) -> str:
    image = f"![{markdown_text(picture.name)}](figures/{quote(picture.name)}.svg)"
    return f"{image}\n\n*{markdown_text(picture.caption)}*"
