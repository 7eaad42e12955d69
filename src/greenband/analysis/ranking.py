"""Rank the schemes that met the same traffic, and say whether the first really won."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf, log

from greenband.analysis.measures import DELAY, Measure
from greenband.corridor import Corridor, Status
from greenband.metrics.selection import AutoSeeds, Selection, select
from greenband.metrics.statistics import paired_difference
from greenband.results import Case, StudyResults

FIELD_PLAN = "given"
UNCOORDINATED = "isolated"


@dataclass(frozen=True)
class Entry:
    case: Case
    rank: int | None  # None without a result on every seed that another scheme finished

    @property
    def scheme(self) -> str:
        return self.case.scheme

    @property
    def finished(self) -> int:
        return sum(run.metrics is not None for run in self.case.runs)

    @property
    def failed(self) -> int:
        return sum(run.status == "failed" for run in self.case.runs)

    @property
    def teleports(self) -> int:
        return sum(run.metrics.teleports for run in self.case.runs if run.metrics)

    @property
    def unserved(self) -> int:
        return sum(run.metrics.unserved for run in self.case.runs if run.metrics)

    @property
    def flagged(self) -> bool:
        return is_flagged(self.case)

    @property
    def status(self) -> str:
        """ok, partial (some seeds failed), infeasible or failed."""
        if self.finished:
            return "partial" if self.failed else "ok"
        plan = self.case.plan
        return "infeasible" if plan and plan.status == Status.INFEASIBLE else "failed"

    @property
    def reason(self) -> str | None:
        """Why the first run that has no numbers has none."""
        reasons = [run.reason for run in self.case.runs if run.reason]
        return reasons[0] if reasons else self.case.plan.reason if self.case.plan else None


@dataclass(frozen=True)
class Ranking:
    """Every scheme on one scenario at one demand, least delay first."""

    scenario: str
    demand: float
    entries: tuple[Entry, ...]
    references: tuple[Entry, ...]  # the baseline, then the field plan if that is another
    selection: Selection | None = None  # if seeds were added only for schemes in contention

    @property
    def direction_ratio(self) -> float | None:
        return self.entries[0].case.direction_ratio

    @property
    def remoteness(self) -> tuple[float, float]:
        """From the scenario's own demand, and then from balanced directions."""
        return abs(self.demand - 1), abs(log(self.direction_ratio or 1))

    @property
    def corridor(self) -> Corridor:
        return self.entries[0].case.corridor

    @property
    def baseline(self) -> Entry | None:
        return self.references[0] if self.references else None

    @property
    def measured(self) -> tuple[Entry, ...]:
        return tuple(entry for entry in self.entries if entry.finished)

    @property
    def leader(self) -> Entry | None:
        return self.entries[0] if self.entries[0].rank else None

    @property
    def rivals(self) -> tuple[Entry, ...]:
        """The schemes that the leader does not clearly beat, seed by seed."""
        leader, *others = self.measured or self.entries[:1]
        gaps = [(other, DELAY.difference(other.case, leader.case)) for other in others]
        beaten = {other.scheme for other, gap in gaps if gap and gap.clear and gap.mean > 0}
        if self.selection and self.selection.contenders:
            # Having looked again and again, only the procedure's own stricter bounds hold.
            beaten |= {other.scheme for other in others if other.rank}
            beaten -= set(self.selection.contenders)
        return tuple(other for other in others if other.scheme not in beaten)

    def by(self, measure: Measure) -> tuple[Entry, ...]:
        """The ranked schemes, ranked again by another measure, the least first.

        They may have run different seeds, so each is judged by its difference from the leader.
        """
        ranked = [entry.case for entry in self.entries if entry.rank]
        gaps = [(measure.difference(case, ranked[0]), case) for case in ranked]
        means = sorted(((gap.mean, case) for gap, case in gaps if gap), key=lambda pair: pair[0])
        return tuple(Entry(case, 1 + sum(m < mean for m, _ in means)) for mean, case in means)

    @property
    def winner(self) -> Entry | None:
        return self.leader if len(self.measured) > 1 and not self.rivals else None


def is_flagged(case: Case) -> bool:
    """Whether teleports or unserved vehicles make its numbers look better than they are."""
    return any(run.metrics.teleports or run.metrics.unserved for run in case.runs if run.metrics)


def rankings(results: StudyResults) -> dict[str, list[Ranking]]:
    """Each scenario's rankings, by rising demand and then direction ratio."""
    groups: dict[str, dict[tuple[float, float], list[Case]]] = defaultdict(dict)
    for case in results.cases:
        level = (case.demand, case.direction_ratio or 0)
        groups[case.scenario].setdefault(level, []).append(case)
    return {
        scenario: [
            _rank(by_level[level], results.baseline, results.auto_seeds)
            for level in sorted(by_level)
        ]
        for scenario, by_level in groups.items()
    }


def headline(sweep: list[Ranking]) -> Ranking:
    """The ranking nearest to the scenario's own demand, of those that have numbers."""
    return min(sweep, key=lambda ranking: (not ranking.measured, ranking.remoteness))


def _rank(cases: list[Case], baseline: str | None, auto: AutoSeeds | None) -> Ranking:
    """A scheme that lost a seed may have lost its worst, so it takes no rank."""
    delays = {case.scheme: DELAY.by_seed(case) for case in cases}
    seeds = {seed for by_seed in delays.values() for seed in by_seed}
    means = {name: sum(d.values()) / len(d) if d else inf for name, d in delays.items()}
    complete = {name for name, by_seed in delays.items() if seeds and by_seed.keys() == seeds}
    standing = {name: (False, mean) for name, mean in means.items()}
    selection = None
    if auto:
        tried = {c.scheme: dict.fromkeys(run.seed for run in c.runs) for c in cases}
        selection = select({name: tried[name] | delays[name] for name in tried}, auto)
        complete = {name for name in tried if delays[name].keys() == tried[name].keys()}
        if selection.contenders:
            standing = _against_leader(delays, selection)
    entries = tuple(
        Entry(
            case,
            1 + sum(standing[other] < standing[case.scheme] for other in complete)
            if case.scheme in complete
            else None,
        )
        for case in sorted(cases, key=lambda c: (c.scheme not in complete, standing[c.scheme]))
    )
    measured = {entry.scheme: entry for entry in entries if entry.finished}
    names = [name for name in dict.fromkeys((baseline, FIELD_PLAN)) if name and name in measured]
    references = tuple(measured[name] for name in names or [UNCOORDINATED] if name in measured)
    return Ranking(cases[0].scenario, cases[0].demand, entries, references, selection)


def _against_leader(
    delays: dict[str, dict[int, float]], selection: Selection
) -> dict[str, tuple[bool, float]]:
    """Means over different seeds cannot be compared, but differences from the leader can."""
    leader = delays[selection.contenders[0]]
    gaps = {name: paired_difference(by_seed, leader) for name, by_seed in delays.items()}
    return {
        name: (name not in selection.contenders, gap.mean if gap else inf)
        for name, gap in gaps.items()
    }
