"""Numbers and lists as the report writes them."""

import re
from collections.abc import Sequence

from greenband.analysis.measures import Measure
from greenband.analysis.ranking import FIELD_PLAN, Entry, Ranking
from greenband.corridor import Network
from greenband.metrics.statistics import Difference, Estimate
from greenband.report.document import Cell
from greenband.results import Case

MINUS = "\N{MINUS SIGN}"
DASH = "\N{EN DASH}"
TIMES = "\N{MULTIPLICATION SIGN}"
FLAG = "\N{DAGGER}"
PARTIAL = "\N{DOUBLE DAGGER}"
UNCLEAR = "\N{ALMOST EQUAL TO}"
NO_VALUE = Cell(DASH)
FLAG_NOTE = "Some runs had teleports or unserved vehicles, so delay is understated."

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")


def one_line(text: str) -> str:
    """Without line breaks, or the control characters that XML forbids and terminals obey."""
    return _CONTROLS.sub(" ", text)


def number(value: float, decimals: int, signed: bool = False) -> str:
    rounded = round(value, decimals)
    sign = MINUS if rounded < 0 else "+" if signed and rounded > 0 else ""
    return f"{sign}{abs(rounded):.{decimals}f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def demand_label(demand: float) -> str:
    return f"{demand:g}{TIMES}"


def level_label(level: Ranking | Case) -> str:
    ratio = f" (ratio {level.direction_ratio:g})" if level.direction_ratio else ""
    return demand_label(level.demand) + ratio


def level_phrase(level: Ranking | Case) -> str:
    ratio = f" and direction ratio {level.direction_ratio:g}" if level.direction_ratio else ""
    return f"{demand_label(level.demand)} demand{ratio}"


def main_street(network: Network) -> str:
    if network.is_corridor:
        return "the arterial"
    name = next(iter(network.streets))
    return f"the main street ({name})" if name else "the main street"


def marks(entry: Entry) -> str:
    return FLAG * entry.flagged + PARTIAL * (entry.status == "partial")


def scheme_label(entry: Entry) -> str:
    return f"{entry.scheme} {marks(entry)}".rstrip()


def scheme_phrase(entry: Entry) -> str:
    whose = "the network's own plan" if entry.case.corridor.sumo else "the field plan"
    return f"{whose} ({entry.scheme})" if entry.scheme == FIELD_PLAN else entry.scheme


def marks_note(*rankings: Ranking) -> str:
    """The key to the marks that these rankings use."""
    used = "".join(marks(entry) for ranking in rankings for entry in ranking.entries)
    notes = {
        FLAG: FLAG_NOTE,
        PARTIAL: "Some runs failed; the numbers cover the others.",
    }
    return " ".join(f"{mark} {note}" for mark, note in notes.items() if mark in used)


def estimate_cell(value: Estimate | None, measure: Measure) -> Cell:
    if value is None:
        return NO_VALUE
    text = number(value.mean * measure.scale, measure.decimals)
    return interval_cell(text, value, measure.scale, measure.decimals)


def interval_cell(text: str, value: Estimate, scale: float, decimals: int, tone: str = "") -> Cell:
    half_width = None if value.half_width is None else round(value.half_width * scale, decimals)
    detail = "" if half_width is None else f"± {number(half_width, decimals)}"
    return Cell(text, detail, tone, True, (round(value.mean * scale, decimals), half_width))


def change_cell(gap: Difference | None, measure: Measure | None = None) -> Cell:
    """In percent of the reference or, given the measure, in its unit. Less is better."""
    value = gap if measure or gap is None else gap.relative
    if gap is None or value is None:
        return NO_VALUE
    scale, decimals = (measure.scale, measure.decimals) if measure else (100, 1)
    text = number(value.mean * scale, decimals, signed=True)
    if not gap.clear:
        return interval_cell(f"{UNCLEAR} {text}", value, scale, decimals)
    return interval_cell(text, value, scale, decimals, "better" if gap.mean < 0 else "worse")
