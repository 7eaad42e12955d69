"""MkDocs hooks: lay the site out as the repository is, and fill in the generated references."""

import inspect
import os
import re
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import greenband
from greenband.cli import build_app

ROOT = Path(__file__).resolve().parents[2]
# The path of a relative Markdown link, without its anchor.
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
CODE = re.compile(r"`[^`\n]+`")
GENERATED = re.compile(r"<!-- generated: (\w+) -->.*<!-- end -->", re.DOTALL)
SERVED_AS_THEY_ARE = {".md", ".css", ".png", ".svg", ".pdf"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The README, the manual, and every file of the repository that their links lead to."""
    site = Files(file for file in files if file.src_dir != config.docs_dir)
    waiting = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    waiting += [ROOT / sheet for sheet in config.extra_css]
    seen = set()
    while waiting:
        path = waiting.pop()
        if path in seen or not path.exists() or not path.is_relative_to(ROOT):
            continue  # MkDocs reports the links that lead nowhere
        seen.add(path)
        name = path.relative_to(ROOT).as_posix()
        if path.suffix in SERVED_AS_THEY_ARE:
            site.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
        else:
            site.append(File.generated(config, f"{name}.md", content=_listing(path)))
        if path.suffix == ".md":
            links = LINK.findall(path.read_text(encoding="utf-8"))
            waiting += [Path(os.path.normpath(path.parent / link)) for link in links]
    return site


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    if page.file.generated_by:
        return markdown
    markdown = LINK.sub(lambda link: _page_of(link[0]), markdown)
    # GitHub needs a bar escaped in a table's code, where Python-Markdown would show the backslash.
    markdown = CODE.sub(lambda code: code[0].replace(r"\|", "|"), markdown)
    references = {"commands": command_reference, "api": api_reference}
    return GENERATED.sub(lambda marker: references[marker[1]](), markdown)


def command_reference() -> str:
    commands = typer.main.get_command(build_app()).commands
    return "\n".join(line for name in commands for line in _command_lines(name, commands[name]))


def api_reference() -> str:
    """Functions first, then classes."""
    members = sorted((getattr(greenband, name) for name in greenband.__all__), key=inspect.isclass)
    return "\n\n".join(f"::: {member.__module__}.{member.__name__}" for member in members)


def _command_lines(name: str, command: Any) -> Iterator[str]:
    required = [_spelling(parameter) for parameter in command.params if parameter.required]
    optional = [
        f"[{_spelling(parameter)}]"
        for parameter in command.params
        if parameter.param_type_name == "argument" and not parameter.required
    ]
    if len(required) + len(optional) < len(command.params):
        optional.append("[OPTIONS]")
    usage = " ".join(["greenband", name, *required, *optional])
    yield from (f"## {name}", "", command.help, "", "```text", usage, "```", "")
    yield from ("| Argument | Meaning | Default |", "|---|---|---|")
    for parameter in command.params:
        meaning, _, stated = (parameter.help or "").partition("[default: ")
        default = "required" if parameter.required else stated.removesuffix("]")
        if not default and parameter.default is not None and parameter.default is not False:
            default = str(parameter.default)
        if isinstance(parameter.default, Enum):
            meaning += f" One of: {', '.join(map(str, type(parameter.default)))}."
        cells = (text.strip().replace("|", r"\|") for text in (meaning, default))
        yield f"| `{_spelling(parameter)}` | {' | '.join(cells)} |"
    yield ""


def _spelling(parameter: Any) -> str:
    value = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return value
    return parameter.opts[0] if parameter.is_flag else f"{parameter.opts[0]} {value}"


def _page_of(link: str) -> str:
    return link if Path(link).suffix in SERVED_AS_THEY_ARE else f"{link.rstrip('/')}.md"


def _listing(path: Path) -> str:
    """A page that shows a source file, or the files of a folder."""
    parts = [f"# {path.relative_to(ROOT).as_posix()}"]
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file() and "__pycache__" not in file.parts:
            if file != path:
                parts.append(f"## {file.relative_to(path).as_posix()}")
            text = file.read_text(encoding="utf-8-sig", errors="replace")
            parts.append(f"````{file.suffix[1:] or 'text'}\n{text.rstrip()}\n````")
    return "\n\n".join(parts)
