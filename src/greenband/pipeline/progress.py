"""Progress of a running workflow, read from Snakemake's log."""

import re
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

_SHOWN = {"plan": "plans", "simulation": "simulations", "report": "report"}
_PLANNED = re.compile(r"(\w+) +(\d+)")
_FINISHED = re.compile(r"Finished jobid: \d+ \(Rule: (\w+)\)")
_PLAIN_LINE_EVERY_S = 10


@dataclass
class Tally:
    """Jobs by rule."""

    planned: dict[str, int] = field(default_factory=dict)
    finished: Counter[str] = field(default_factory=Counter)

    def read(self, line: str) -> None:
        if (found := _PLANNED.fullmatch(line.strip())) and found[1] in _SHOWN:
            self.planned[found[1]] = int(found[2])
        elif found := _FINISHED.match(line):
            self.finished[found[1]] += 1

    def rows(self) -> list[tuple[str, int, int]]:
        shown = [rule for rule in _SHOWN if rule in self.planned]
        return [(_SHOWN[rule], self.finished[rule], self.planned[rule]) for rule in shown]


def follow(log: Path, ticks: Iterator[None], from_byte: int = 0) -> None:
    """Bars on a terminal, else a line now and then. The log is read at each tick."""
    console = Console(stderr=True)
    show = _show_bars if console.is_terminal else _show_lines
    show(console, _tallies(log, ticks, from_byte))


def _tallies(log: Path, ticks: Iterator[None], from_byte: int) -> Iterator[Tally]:
    tally, unfinished_line = Tally(), ""
    with log.open(errors="replace") as file:
        file.seek(from_byte)
        for _ in ticks:
            *lines, unfinished_line = (unfinished_line + file.read()).split("\n")
            for line in lines:
                tally.read(line)
            yield tally


def _show_bars(console: Console, tallies: Iterator[Tally]) -> None:
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, refresh_per_second=2) as bars:
        tasks = {}
        for tally in tallies:
            for name, done, total in tally.rows():
                if name not in tasks:
                    tasks[name] = bars.add_task(name, total=total)
                bars.update(tasks[name], completed=done)


def _show_lines(console: Console, tallies: Iterator[Tally]) -> None:
    start, shown, due_s = time.monotonic(), "", 0.0
    for tally in tallies:
        line = ", ".join(f"{name} {done}/{total}" for name, done, total in tally.rows())
        elapsed_s = time.monotonic() - start
        if line != shown and elapsed_s >= due_s:
            console.out(f"{elapsed_s:4.0f} s  {line}")
            shown, due_s = line, elapsed_s + _PLAIN_LINE_EVERY_S
