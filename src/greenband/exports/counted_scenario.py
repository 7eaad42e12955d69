"""Write a scenario again with new counts, keeping everything else as the user had it."""

import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from greenband.corridor import Movement
from greenband.errors import InputError
from greenband.exports.cells import write_csv
from greenband.exports.intervals import write_intervals
from greenband.exports.scenario_folder import require_empty
from greenband.inputs.counts.dates import is_dated
from greenband.inputs.counts.importer import CountedStreet
from greenband.inputs.counts.mean_day import spans_in_words
from greenband.inputs.keys import fold_key
from greenband.inputs.limits import MAX_YAML_BYTES
from greenband.inputs.signal_columns import COLUMN_KEYS
from greenband.inputs.tables.header import find_header
from greenband.inputs.text_file import read_text
from greenband.inputs.yaml_file import read_yaml
from greenband.storage.atomic import atomic_path, write_text
from greenband.storage.records import FORMAT

FLOWS_FIGURE = "flows.png"
_INTERVALS = "counts.csv"
_OURS = "Counts: "  # leads the notes that the next import replaces
_ASKS_FOR_COUNTS = "greenband import-counts"
_Cell = str | float | None


def write_counted_scenario(
    folder: Path, street: CountedStreet, sources: Sequence[Path]
) -> list[Path]:
    """The folder must be new or empty. The second path returned is that of the intervals."""
    require_empty(folder)
    named = _named_files(street)
    copied = _copied_files(street, sources, list(named.values()))
    taken = any(path.name.casefold() == _INTERVALS for path in copied)
    intervals = folder / (f"imported-{_INTERVALS}" if taken else _INTERVALS)
    moved = {
        text: Path(os.path.relpath(path, folder.resolve())).as_posix()
        for text, path in named.items()
        if path not in copied and not Path(text).expanduser().is_absolute()
    }
    settings = _settings(street, moved)
    for path in copied:
        with atomic_path(folder / path.name) as scratch:
            try:
                shutil.copyfile(path, scratch)
            except OSError as error:
                problem = f"cannot copy it ({error.strerror})"
                raise InputError(str(path), problem, "Move it out of the scenario.") from error
    write_text(folder / "scenario.yaml", settings)
    write_intervals(street.survey, intervals)
    # signals.csv comes last: without it, a half-written folder is no scenario.
    write_csv(folder / "signals.csv", _signal_rows(street))
    return [
        folder / "signals.csv",
        intervals,
        folder / "scenario.yaml",
        *(folder / p.name for p in copied),
    ]


def _named_files(street: CountedStreet) -> dict[str, Path]:
    settings, beside = street.settings, street.files.signals.parent.resolve()
    texts = (settings.counts, settings.history, settings.schemes.get("given", {}).get("plan"))
    return {str(text): Path(os.path.normpath(beside / str(text))) for text in texts if text}


def _copied_files(
    street: CountedStreet, sources: Sequence[Path], named: Sequence[Path]
) -> list[Path]:
    """All the files of a scenario's folder, but those that are written anew or were imported."""
    files = street.files
    if not street.in_folder:
        return []
    replaced = {path.resolve() for path in (files.signals, files.settings, *sources) if path}
    written = {"scenario.yaml", "scenario.yml", _INTERVALS, f"imported-{_INTERVALS}", FLOWS_FIGURE}
    return [
        path
        for path in sorted(files.signals.parent.resolve().iterdir())
        if path.is_file() and not path.name.startswith((".", "~$"))
        if path in named or (path.resolve() not in replaced and path.name.casefold() not in written)
    ]


def _settings(street: CountedStreet, moved: Mapping[str, str]) -> str:
    """The user's own text, with its comments, wherever it can be edited in place."""
    path = street.files.settings
    text = read_text(path, MAX_YAML_BYTES).content if path else f"format: {FORMAT}\n"
    root: Any = yaml.compose(text, yaml.SafeLoader)
    if path and (
        not isinstance(root, yaml.MappingNode)
        or root.flow_style
        or root.start_mark.column
        or "\n..." in text
    ):
        text = _dump({"format": FORMAT} | read_yaml(path))
        root = yaml.compose(text, yaml.SafeLoader)
    edits = [
        (
            node.start_mark.index,
            node.end_mark.index,
            json.dumps(moved[node.value], ensure_ascii=False),
        )
        for key, value in root.value
        if fold_key(key.value) in ("counts", "history", "schemes")
        for node in _scalars(value)
        if node.value in moved
    ]
    for key, value in root.value:
        if fold_key(key.value) == "notes":
            last = (
                value.value[-1]
                if isinstance(value, yaml.SequenceNode) and not value.flow_style
                else value
            )
            edits.append((key.start_mark.index, max(last.end_mark.index, key.end_mark.index), ""))
    for start, end, new in sorted(set(edits), reverse=True):
        text = text[:start] + new + text[end:]
    added = {"outbound": str(street.outbound)} if street.outbound else {}
    return f"{text.rstrip()}\n{_dump(added | {'notes': list(_notes(street))})}".lstrip("\n")


def _scalars(node: yaml.Node) -> Iterator[yaml.ScalarNode]:
    if isinstance(node, yaml.ScalarNode):
        yield node
    elif isinstance(node, yaml.MappingNode):
        for _, value in node.value:
            yield from _scalars(value)


def _dump(values: Mapping[str, object]) -> str:
    return yaml.safe_dump(dict(values), sort_keys=False, allow_unicode=True, width=96)


def _notes(street: CountedStreet) -> Iterator[str]:
    for note in street.settings.notes:
        if not note.removeprefix("Warning: ").startswith(_OURS) and _ASKS_FOR_COUNTS not in note:
            yield note
    days = sorted(
        {day for own in street.survey.signals.values() for day in own.days if is_dated(day)}
    )
    when = f" on {days[0]}" if len(days) == 1 else ""
    yield f"{_OURS}the volumes are those of {spans_in_words((street.peak_s,))}{when}."
    for note in street.notes:
        lead = "Warning: " if note.startswith("Warning: ") else ""
        yield f"{lead}{_OURS}{note.removeprefix(lead)}"


def _signal_rows(street: CountedStreet) -> Iterator[list[_Cell]]:
    """The table's own columns, in its own order and units, and then those that are new."""
    header = find_header(street.files.signals, street.files.uncounted_layout)
    own = [(n, title, header.columns[n]) for n, title in enumerate(header.titles) if title]
    given = {*Movement, *(key for row in street.rows.values() for key in row.numbers)}
    new = [key for key in COLUMN_KEYS if key in given - header.keys]
    yield [*(title for _, title, _ in own), *new]
    for row in street.rows.values():
        written = header.grid.rows[int(row.place.rpartition(" ")[2]) - 1]
        cells: list[_Cell] = []
        for index, _, column in own:
            if column is None:  # remarks
                cell = written[index] if index < len(written) else ""
                cells.append(cell if isinstance(cell, str | float) else cell.moment)
            elif column.key in row.numbers:
                cells.append(round(row.numbers[column.key] / column.scale, 6))
            else:
                cells.append(row.texts.get(column.key))
        yield [*cells, *map(row.numbers.get, new)]
