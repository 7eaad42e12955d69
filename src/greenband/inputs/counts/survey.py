"""Any number of count files as the cleaned counts of a street's signals."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from greenband.corridor import Corridor, Movement
from greenband.errors import InputError
from greenband.inputs.counts.blocks import Block, read_blocks
from greenband.inputs.counts.channels import CROSSING
from greenband.inputs.counts.dates import is_dated
from greenband.inputs.counts.labels import UNASSIGNED, Kind
from greenband.inputs.counts.matching import Site, describe, match_junctions
from greenband.inputs.counts.notes import Notes, some
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.outages import BUSY_VPH, drop_outages
from greenband.inputs.counts.signal_counts import Days, SignalCounts, added, combine, place_of
from greenband.inputs.counts.starts import Clock, settled_order
from greenband.inputs.counts.tallies import Tally, read_tallies
from greenband.inputs.counts.tidying import tidy
from greenband.inputs.limits import MAX_LANE_FLOW_VPH, MAX_LANES

_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm")
_SPIKE_SHARE = 0.01  # up to this many impossible counts are a detector's; more are a wrong unit
_NO_COUNTS = (
    "Give a header that names a time and each approach and turn, like time,EBL,EBT, "
    "and a row for each interval."
)


@dataclass(frozen=True)
class Survey:
    place: str
    signals: Mapping[str, SignalCounts]  # in the street's order; their keys are movements
    sources: Mapping[str, tuple[str, ...]]  # for each signal, where it was found and how
    notes: tuple[str, ...]


def sites_of(corridor: Corridor) -> list[Site]:
    return [
        Site(
            signal.id,
            signal.name,
            {movement: signal.lane_count(movement) for movement in signal.streams},
            frozenset(m for m in signal.streams if signal.volume_vph(m) >= BUSY_VPH),
            drive_on=corridor.drive_on,
        )
        for signal in corridor.all_signals
    ]


def read_survey(
    paths: Sequence[Path], sites: Sequence[Site], street: str, options: CountOptions
) -> Survey:
    """`paths` are files or folders. `street` is the main street's name, which many titles hold."""
    notes = Notes()
    place = some(map(str, paths))
    tallies = read_all_tallies(paths, options, notes)
    junctions = list(dict.fromkeys(tally.junction for tally in tallies))
    matches = match_junctions(junctions, sites, street, options.matches, notes)
    by_signal: dict[str, list[Tally]] = defaultdict(list)
    for tally in tallies:
        if match := matches.get(tally.junction):
            by_signal[match.signal].append(_renamed(tally, match.signal, options.approaches))
    del tallies
    signals = {}
    for site in sites:
        if own := by_signal.pop(site.id, None):
            counts = _cleaned(site, own, notes)
            if counts.vehicles:
                signals[site.id] = counts
    if not signals:
        remedy = " ".join(["Check that its directions are those of the scenario.", *notes.lines()])
        raise InputError(place, "none of the street's movements is counted", remedy)
    signals = _on_days(signals, options.days, place)
    sources = {
        signal: tuple(
            dict.fromkeys(describe(j, m) for j, m in matches.items() if m.signal == signal)
        )
        for signal in signals
    }
    return Survey(place, signals, sources, tuple(notes.lines()))


def read_all_tallies(paths: Sequence[Path], options: CountOptions, notes: Notes) -> list[Tally]:
    blocks = [block for path in paths for block in _blocks(path, notes)]
    clocks = [Clock(block) for block in blocks]
    order = options.date_order or settled_order(clocks, blocks)
    tallies: list[Tally] = []
    while blocks:
        tallies += read_tallies(blocks.pop(0), clocks.pop(0), order, options, notes)
    if not any(tally.channel.turn for tally in tallies):
        problem = "the table has no counts by approach and turn"
        raise InputError(some(map(str, paths)), problem, " ".join([_NO_COUNTS, *notes.lines()]))
    return tallies


def files_in(path: Path) -> list[Path]:
    """A folder's files at any depth, without hidden ones and spreadsheets' lock files."""
    if not path.is_dir():
        return [path]
    return sorted(
        file
        for file in path.rglob("*")
        if file.is_file()
        and not any(part.startswith((".", "~$", "__")) for part in file.relative_to(path).parts)
    )


def _blocks(path: Path, notes: Notes) -> Iterator[Block]:
    """A file that was named must hold counts. A folder may hold other files too."""
    found = False
    for file in files_in(path):
        readable = file == path or file.suffix.lower() in _SUFFIXES
        blocks = read_blocks(file, notes) if readable else []
        for block in blocks:
            tidy(block)
        if blocks := [block for block in blocks if len(block.cells)]:
            found = True
            yield from blocks
        elif file != path:
            notes.warn(str(file), "no table of counts is found, so nothing is read.")
    if not found:
        raise InputError(str(path), "there are no counts here that can be read", _NO_COUNTS)


def _renamed(tally: Tally, signal: str, approaches: Mapping[str, str]) -> Tally:
    old = tally.channel.approach
    new = approaches.get(f"{signal}:{old}") or approaches.get(old)
    if not new:
        return tally
    channel = tally.channel._replace(approach=new, parts=tally.channel.parts | {old})
    return replace(tally, channel=channel)


def _cleaned(site: Site, tallies: Sequence[Tally], notes: Notes) -> SignalCounts:
    place = place_of(tallies)
    spiked = [_without_spikes(site, tally, notes) for tally in tallies]
    counts = _on_lanes(site, combine(site.id, spiked, notes), place, notes)
    if counts.vehicles:
        drop_outages(site, counts, place, notes)
    counts.vehicles = {
        m: values for m, values in counts.vehicles.items() if not np.isnan(values).all()
    }
    counts = counts.on_days([day.any() for day in counts.counted])
    return _without_copied_day(site, counts, place, notes)


def _without_spikes(site: Site, tally: Tally, notes: Notes) -> Tally:
    approach, turn, kind, _ = tally.channel
    name = site.movement_of(approach + turn)
    if name not in tuple(Movement) or turn == CROSSING or kind == Kind.BICYCLE:
        return tally
    lanes = site.lanes.get(Movement(name), MAX_LANES)
    spikes = tally.values > lanes * MAX_LANE_FLOW_VPH * tally.interval_min / 60
    if not spikes.any():
        return tally
    first = int(spikes.argmax())
    if spikes.mean() > _SPIKE_SHARE:
        problem = f"{lanes} lane(s) cannot carry {tally.values[first]:g} vehicles in one interval"
        raise tally.error(first, problem, "Give vehicles counted, not an hourly rate.")
    notes.warn(
        tally.junction.place,
        f"{spikes.sum()} count(s) of {name} at signal {site.id} are more than its lanes can carry, "
        f"as in row {tally.lines[first]}, and are left out.",
    )
    return replace(tally, values=np.where(spikes, np.float32("nan"), tally.values))


def _on_lanes(site: Site, counts: SignalCounts, place: str, notes: Notes) -> SignalCounts:
    """U-turns join a turn, and what the signal has no lane for is left out."""
    sums = {key: round(float(np.nansum(values))) for key, values in counts.vehicles.items()}
    exists = {m for m in site.lanes if m not in site.optional or sums.get(m)}
    members: dict[str, list[str]] = defaultdict(list)
    lost: Counter[str] = Counter()
    for key, vehicles in sums.items():
        name = site.movement_of(key)
        if key.startswith(UNASSIGNED):
            notes.add(place, "detections that are assigned to no approach are left out.")
        elif name not in exists or name not in sums:
            lost[f"{key} at {site.id}"] = vehicles
        else:
            members[name].append(key)
            if name != key and vehicles:
                notes.add(place, f"U-turns are added to the {site.drive_on.other} turns.")
    if named := [f"{where} ({number} veh)" for where, number in lost.most_common() if number]:
        remedy = ""
        if diagonal := next((where[:2] for where in +lost if where[1] != "B"), None):
            way = f"{diagonal[0]}B"
            remedy = f" To count {diagonal} as {way}, give --approach {site.id}:{diagonal}={way}."
        notes.warn(place, f"the scenario has no lane for {some(named)}; they are left out.{remedy}")

    def joined(series: Mapping[str, Days]) -> dict[str, Days]:
        parts = {name: [series[key] for key in members[name] if key in series] for name in Movement}
        return {name: added(own) for name, own in parts.items() if own}

    return replace(counts, vehicles=joined(counts.vehicles), heavy=joined(counts.heavy))


def _without_copied_day(site: Site, counts: SignalCounts, place: str, notes: Notes) -> SignalCounts:
    """A table without dates may repeat a day that another file dates."""
    if not counts.days or is_dated(counts.days[0]):
        return counts
    stacked = np.array(list(counts.vehicles.values()))
    for index, day in enumerate(counts.days):
        both = ~np.isnan(stacked[:, 0])
        if is_dated(day) and np.array_equal(stacked[:, 0][both], stacked[:, index][both]):
            notes.add(place, f"the undated counts of signal {site.id} only repeat those of {day}.")
            return counts.on_days([number > 0 for number in range(len(counts.days))])
    return counts


def _on_days(
    signals: dict[str, SignalCounts], days: Sequence[str], place: str
) -> dict[str, SignalCounts]:
    def names(day: date) -> set[str]:
        return (
            {str(day), "weekdays" if day.weekday() < 5 else "weekends"} if is_dated(day) else set()
        )

    if not days:
        return signals
    every_day = {day for counts in signals.values() for day in counts.days}
    known = sorted({name for day in every_day for name in names(day)})
    for day in days:
        if day not in known:
            remedy = f"Choose among {some(known)}." if known else "The table has no dates."
            raise InputError(place, f"there are no counts for '{day}'", remedy)
    kept = {
        signal: counts.on_days([bool(names(day) & set(days)) for day in counts.days])
        for signal, counts in signals.items()
    }
    return {signal: counts for signal, counts in kept.items() if counts.days}
