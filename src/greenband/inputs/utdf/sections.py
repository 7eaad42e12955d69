"""The sections of a combined UTDF file, as records that know their line."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from greenband.corridor.mirror import Mirror
from greenband.errors import InputError
from greenband.inputs.limits import MAX_UTDF_BYTES
from greenband.inputs.signal_columns import KMH_PER_MPH, M_PER_FT
from greenband.inputs.tables.grid import DELIMITERS, split_rows
from greenband.inputs.tables.numbers import readings
from greenband.inputs.text_file import read_text

VERSION = 8
_REQUIRED = ("network", "nodes", "links", "lanes")
_OTHER_SIDE = {"1": "2", "2": "1"}  # codes of Shared
_EXPORT_AGAIN = "Export the combined UTDF file (CSV) from Synchro again, with every section."


@dataclass(frozen=True)
class Record:
    """One row: its filled cells, by column name in capitals."""

    place: str
    cells: Mapping[str, str]
    decimal_mark: str = "."
    row: int = 0  # from 1; 0 if the file lacks it
    columns: Sequence[str] = ()  # its section's

    def text(self, column: str = "DATA") -> str:
        """Node 12 may have become 12.0 on its way through a spreadsheet or a script."""
        text = self.cells.get(column, "")
        return text[:-2] if text[-2:] in (".0", ",0") and text[:-2].isdigit() else text

    def number(self, column: str = "DATA") -> float | None:
        if column not in self.cells:
            return None
        found = readings(self.cells[column].lstrip("*"))  # a star marks a value set by hand
        found.sort(key=lambda reading: reading.decimal_mark != self.decimal_mark)
        if not found or abs(found[0].value) > 1e9:
            problem = f"'{self.cells[column]}' is not a number"
            raise InputError(f"{self.place}, column {column}", problem, "Correct it.")
        return found[0].value


@dataclass(frozen=True)
class Section:
    records: Mapping[str, Mapping[str, Record]]  # by node or controller, then by lower-case name

    def record(self, node: str, name: str) -> Record:
        """A record that the file lacks has no cells."""
        return self.records.get(node, {}).get(name.casefold(), Record("", {}))


@dataclass(frozen=True)
class Utdf:
    path: Path
    nodes: Section
    links: Section
    lanes: Section
    timeplans: Section
    phases: Section
    m_per_unit: float
    kmh_per_unit: float
    notes: tuple[str, ...]
    delimiter: str = ","

    def error(self, node: str, problem: str, remedy: str) -> InputError:
        return InputError(f"{self.path}, node {node}", problem, remedy)


def read_utdf(path: Path) -> Utdf:
    text, notes = read_text(path, MAX_UTDF_BYTES)
    header = re.search(rf"(?i)recordname[\"\s]*?([{DELIMITERS}])", text)
    if header is None:
        raise InputError(str(path), "this is not a combined UTDF file", _EXPORT_AGAIN)
    delimiter = header[1]
    comma_decimals = len(re.findall(r"\d,\d{1,2}\b", text)) > len(
        re.findall(r"\d\.\d{1,2}\b", text)
    )
    mark = "," if delimiter != "," and comma_decimals else "."
    records: dict[str, dict[str, dict[str, Record]]] = defaultdict(lambda: defaultdict(dict))
    for section, record in _records(split_rows(text, delimiter, path), path, mark):
        name, node = record.text("RECORDNAME").casefold(), record.text("INTID")
        if records[section][node].setdefault(name, record).cells != record.cells:
            raise InputError(record.place, "this record appears twice and differs", "Keep one.")
    if missing := [name for name in _REQUIRED if name not in records]:
        problem = f"there is no [{missing[0].title()}] section"
        raise InputError(str(path), problem, _EXPORT_AGAIN)
    metric = _is_metric(Section(records["network"]), path)
    return Utdf(
        path,
        nodes=Section(records["nodes"]),
        links=Section(records["links"]),
        lanes=Section(records["lanes"]),
        timeplans=Section(records["timeplans"]),
        phases=Section(records["phases"]),
        m_per_unit=1.0 if metric else M_PER_FT,
        kmh_per_unit=1.0 if metric else KMH_PER_MPH,
        notes=notes,
        delimiter=delimiter,
    )


def mirrored(utdf: Utdf, mirror: Mirror) -> Utdf:
    """The model's mirror image. Phases have no side, so only its map and lanes change."""

    def reflected(name: str, record: Record) -> Record:
        cells = {mirror.text(column): record.text(column) for column in record.cells}
        if not name and (north := record.text("Y")):
            cells["Y"] = north[1:] if north[0] == "-" else f"-{north.removeprefix('+')}"
        if name == "shared":
            cells |= {c: _OTHER_SIDE.get(cell, cell) for c, cell in cells.items() if c != "INTID"}
        return replace(record, cells=cells)

    nodes, links, lanes = (
        Section(
            {
                node: {name: reflected(name, record) for name, record in records.items()}
                for node, records in section.records.items()
            }
        )
        for section in (utdf.nodes, utdf.links, utdf.lanes)
    )
    return replace(utdf, nodes=nodes, links=links, lanes=lanes)


def _records(rows: Iterator[list[str]], path: Path, mark: str) -> Iterator[tuple[str, Record]]:
    section = ""
    columns: Sequence[str] = ()
    for line, row in enumerate(rows, 1):
        first = next(filter(None, row), "")
        if first.startswith("[") and first.endswith("]"):
            section, columns = first[1:-1].strip().casefold(), ()
        elif first.upper() in ("RECORDNAME", "INTID"):
            columns = [title.upper() for title in row]
        elif first and section and columns:
            cells = {column: cell for column, cell in zip(columns, row, strict=False) if cell}
            place = f"{path}, row {line}"
            if "" in cells or any(row[len(columns) :]):
                remedy = "A number or name that holds a comma needs quotation marks."
                raise InputError(place, "the row has more cells than its header", remedy)
            yield section, Record(place, cells, mark, line, columns)


def _is_metric(network: Section, path: Path) -> bool:
    version = network.record("", "UTDFVERSION").number()
    if version != VERSION:
        problem = f"the UTDF version is {'not given' if version is None else f'{version:g}'}"
        raise InputError(str(path), problem, f"Export it as version {VERSION}.")
    metric = network.record("", "Metric").number()
    if metric not in (0, 1):
        remedy = "Set 'Metric' in [Network] to 0 for feet and mph, or 1 for metres and km/h."
        raise InputError(str(path), "the units are not given", remedy)
    return metric == 1
