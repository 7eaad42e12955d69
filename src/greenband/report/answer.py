"""The answer in a few plain sentences. They claim only what the paired intervals support."""

from collections.abc import Sequence
from itertools import groupby, islice
from math import inf

from greenband.analysis.burden import by_movement, delay_by_kind, delay_without, overloaded
from greenband.analysis.measures import (
    ARTERIAL_DELAY,
    BAND_SPEED_DELAY,
    BUS_DELAY,
    DELAY,
    GEH_UNDER_5,
    STOPS,
    Measure,
)
from greenband.analysis.plans import cycles_run_s
from greenband.analysis.ranking import FIELD_PLAN, Entry, Ranking, headline
from greenband.analysis.shortfalls import shortfalls
from greenband.metrics.statistics import Difference, estimate
from greenband.report.agency_tables import account_of
from greenband.report.document import Paragraph
from greenband.report.wording import (
    counted,
    demand_label,
    level_label,
    listed,
    number,
    scheme_phrase,
)

_MOST_WARNINGS = 2
_MOST_MOVEMENTS = 8
_MOST_OVERLOADS = 3
_LARGE_SHARE = 0.25  # of a gain
_NOISY, _NOISY_S = 0.25, 2
_LEAST_CHARGE_S_PER_KM = 1
_GEH_TARGET = 0.85  # the usual bar for calling a traffic model calibrated


def answer(
    sweep: list[Ranking],
    notes: Sequence[str] = (),
    duration_s: int = 3600,
    drivers: str = "own-speed",
) -> list[Paragraph]:
    ranking = headline(sweep)
    slowed = _slowed_by_bands(ranking) if drivers == "plan-speed" else []
    paragraphs = [
        Paragraph(verdict(ranking), "lead"),
        Paragraph(unserved_counts(ranking, duration_s), "caution"),
        Paragraph(" ".join([*gains(ranking), *_costs(ranking)])),
        Paragraph(_across_demand(sweep)),
        Paragraph(" ".join([*cautions(ranking), *slowed, *_data_warnings(notes)]), "caution"),
    ]
    return [paragraph for paragraph in paragraphs if paragraph.text]


def verdict(ranking: Ranking) -> str:
    place = f"On {ranking.corridor.name}"
    if ranking.demand != 1:
        place += f" at {demand_label(ranking.demand)} its demand"
    if ranking.direction_ratio:
        place += f" with direction ratio {ranking.direction_ratio:g}"
    if not ranking.measured:
        return f"{place}, no scheme gave a result."
    leader = ranking.leader
    if leader is None or (delay := DELAY.estimate(leader.case)) is None:
        return f"{place}, no scheme is ranked: none has a delay for every seed."
    name, amount = scheme_phrase(leader), f"{number(delay.mean, 1)} s a vehicle"
    if len(ranking.measured) == 1:
        return f"{place}, {name} is the only scheme with a result: a delay of {amount}."
    if ranking.winner:
        return f"{place}, {name} gives the least delay: {amount}."
    if delay.seeds == 1:
        return (
            f"{place}, one seed cannot name a winner. In that run {name} had the least delay, "
            f"{amount}; run more seeds to tell that from chance."
        )
    rivals = listed([scheme_phrase(rival) for rival in ranking.rivals])
    if all(rival.rank for rival in ranking.rivals):
        leaders = listed([name, *map(scheme_phrase, ranking.rivals)])
        if all(DELAY.by_seed(r.case) == DELAY.by_seed(leader.case) for r in ranking.rivals):
            return (
                f"{place}, {leaders} are in effect the same plan: on every seed they give the "
                f"same delay, which is the least, {amount}."
            )
        if (selection := ranking.selection) and selection.outcome == "equal":
            return (
                f"{place}, {leaders} are equally good: their delay is within "
                f"{100 * selection.rule.tolerance:g}% of the least, {amount}."
            )
    if all(entry.rank for entry in ranking.measured):
        return (
            f"{place}, there is no clear winner: {name} has the lowest mean delay, {amount}, "
            f"but {delay.seeds} seeds cannot tell it from {rivals}."
        )
    return (
        f"{place}, there is no clear winner. Of the schemes that finished every seed, {name} has "
        f"the lowest mean delay, {amount}, but it does not clearly beat {rivals}."
    )


def unserved_counts(ranking: Ranking, duration_s: int) -> str:
    """The real street served its counts, so a field plan that does not is simulated too harshly."""
    field = [entry for entry in ranking.measured if FIELD_PLAN in (entry.scheme, _plain(entry))]
    if not field or ranking.demand > 1 or ranking.direction_ratio:
        return ""
    if field[0].case.corridor.sumo:  # its routes are a model's, and no real street served them
        return ""
    short = shortfalls(field[0].case, duration_s)
    if not short:
        return ""
    named = [
        f"{movement} at signal {signal} ({simulated_vph:.0f} of {count_vph:.0f} veh/h)"
        for (signal, movement), count_vph, simulated_vph in short[:_MOST_MOVEMENTS]
    ]
    more = len(short) - len(named)
    rest = [f"{counted(more, 'more movement')} (see movements.csv)"] if more else []
    return (
        f"The simulated field plan does not serve the counts: {listed(named + rest)}. The real "
        f"street served them, so gains over {field[0].scheme} are overstated. Check the lanes and "
        "saturation flows there and upstream, and that the warm-up fills the street."
    )


def _plain(entry: Entry) -> str | None:
    """The scheme behind a label, unless it runs a plan of the user's."""
    return None if "plan" in entry.case.options else entry.case.scheme_name


def gains(ranking: Ranking) -> list[str]:
    """The leader against the baseline, the field plan and the next best."""
    leader = ranking.leader
    if leader is None:
        return []
    others = [entry for entry in ranking.references if entry is not leader]
    if ranking.winner and not any(entry is ranking.measured[1] for entry in others):
        others.append(ranking.measured[1])
    sentences = []
    for other in others:
        if leader.finished > 1 and other.finished < 2:
            continue  # one shared seed says nothing
        gap = DELAY.difference(leader.case, other.case)
        delay = _change(gap, "delay", "less")
        stops = _change(STOPS.difference(leader.case, other.case), "stops", "fewer")
        is_reference = any(other is entry for entry in ranking.references)
        whom = scheme_phrase(other) if is_reference else f"the next best, {scheme_phrase(other)}"
        if changes := [change for change in (delay, stops) if change]:
            once = " in this one run" if leader.finished == 1 else ""
            sentences.append(f"Against {whom}, {leader.scheme} has {listed(changes)}{once}.")
            if gap and gap.clear:
                sentences += _gain_from_overloads(leader, other)
    return sentences


def _gain_from_overloads(leader: Entry, other: Entry) -> list[str]:
    """A queue that never clears grows with the run, and hangs on one count and one split."""
    if not (waits_s := overloaded(other.case)):
        return []
    whole, rest = (delay_without(out).difference(leader.case, other.case) for out in ((), waits_s))
    if not (whole and rest and whole.mean < 0 and rest.mean > (1 - _LARGE_SHARE) * whole.mean):
        return []
    named = [
        f"{step.movement} at {step.signal} ({wait_s:.0f} s a vehicle)"
        for step, wait_s in islice(waits_s.items(), _MOST_OVERLOADS)
    ]
    if more := len(waits_s) - len(named):
        named.append(counted(more, "more movement"))
    left = _change(rest, "delay", "less")
    return [
        f"Much of the gain in delay comes from {listed(named)}, which {other.scheme} overloads."
        + (f" Elsewhere, {leader.scheme} has {left}." if left else "")
    ]


def _change(gap: Difference | None, noun: str, less: str) -> str:
    share = gap.relative if gap else None
    if gap is None or share is None:
        return ""
    amount = f"{abs(share.mean):.1%} {less if share.mean < 0 else 'more'} {noun}"
    if share.interval is None:
        return amount
    if not gap.clear:
        return f"no clear change in {noun}"
    low, high = sorted(abs(end) for end in share.interval)
    return f"{amount} (95% interval {low:.1%} to {high:.1%})"


def _costs(ranking: Ranking) -> list[str]:
    """Whose delay the leader clearly raises."""
    leader, baseline = ranking.leader, ranking.baseline
    if leader is None or baseline is None or leader is baseline:
        return []

    def rise(measure: Measure) -> str:
        gap = measure.difference(leader.case, baseline.case)
        return f"{number(gap.mean, 1, signed=True)} s" if gap and gap.clear and gap.mean > 0 else ""

    kinds = delay_by_kind(ranking.corridor)
    rises = [f"{kind.label.lower()} ({more})" for kind in kinds if (more := rise(kind))]
    sentences = []
    if rises:
        sentences.append(
            f"Some movements wait longer at each signal than under {baseline.scheme}: "
            f"{listed(rises)}."
        )
    if more := rise(BUS_DELAY):
        sentences.append(f"Buses lose more time than under {baseline.scheme} ({more} a trip).")
    return sentences


def _across_demand(sweep: list[Ranking]) -> str:
    if len(sweep) == 1:
        return ""
    clauses = []
    for name, group in groupby(sweep, lambda r: r.winner.scheme if r.winner else None):
        demands = [level_label(ranking) for ranking in group]
        span = f"from {demands[0]} to {demands[-1]}" if demands[1:] else f"at {demands[0]}"
        clauses.append(f"{span}, {f'{name} has the least delay' if name else 'no clear winner'}")
    return f"As demand changes: {'; '.join(clauses)}."


def _noisy_movements(ranking: Ranking) -> list[str]:
    """Seeds that are enough to choose a scheme may be too few for one movement's figures."""
    if not (ranking.selection and ranking.leader):
        return []
    delays = {step: estimate(d.values()) for step, d in by_movement(ranking.leader.case).items()}
    widths_s = {
        step: delay.half_width or inf
        for step, delay in delays.items()
        if delay
        and (delay.half_width is None or delay.half_width > max(_NOISY_S, _NOISY * delay.mean))
    }
    if not widths_s:
        return []
    widest = sorted(widths_s, key=widths_s.__getitem__, reverse=True)[:_MOST_MOVEMENTS]
    named = listed([f"{step.movement} at {step.signal}" for step in widest])
    return [
        f"Under {ranking.leader.scheme}, the delay of {len(widths_s)} of {len(delays)} movements "
        f"is still too noisy to read, as it is uncertain by over {_NOISY:.0%} and {_NOISY_S} s. "
        f"{'The worst are' if widths_s.keys() - widest else 'This holds for'} {named}. "
        "To read these, run more seeds or a longer duration."
    ]


def cautions(ranking: Ranking) -> list[str]:
    sentences = []
    if flagged := [_trouble(entry) for entry in ranking.measured if entry.flagged]:
        sentences.append(f"Delay is understated for {listed(flagged)}.")
    infeasible: dict[str, list[str]] = {}
    for entry in ranking.entries:
        reason = f": {entry.reason.rstrip('.')}" if entry.reason else ""
        if entry.status == "infeasible":
            infeasible.setdefault(reason, []).append(entry.scheme)
        elif entry.failed:
            runs = f"{entry.failed} of {counted(len(entry.case.runs), 'run')}"
            ranked = "" if entry.rank else ", so it is not ranked"
            sentences.append(f"{runs} of {entry.scheme} failed{ranked}{reason}.")
    for reason, schemes in infeasible.items():
        sentences.append(f"There is no feasible plan for {listed(schemes)}{reason}.")
    sentences += filter(None, map(_unmet_options, ranking.entries))
    sentences += _noisy_movements(ranking)
    sentences += filter(None, map(_shorter_cycles, ranking.measured))
    sentences += _long_cycles(ranking)
    matches = [(entry, GEH_UNDER_5.estimate(entry.case)) for entry in ranking.measured]
    poor = [entry.scheme for entry, share in matches if share and share.mean < _GEH_TARGET]
    if poor and not ranking.corridor.sumo:  # an imported network has routes, and no counts
        which = "every scheme" if len(poor) == len(matches) else listed(poor)
        sentences.append(
            f"Under {which}, fewer than {_GEH_TARGET:.0%} of the simulated turning flows "
            "are within GEH 5 of the counts."
        )
    return sentences


def _unmet_options(entry: Entry) -> str:
    account = account_of(entry.case.plan)
    if not account.get("unmet"):
        return ""
    missed = sum(not cap["met"] for cap in account["caps"])
    what = f"{missed} of {counted(len(account['caps']), 'cap')}" if missed else "a hold"
    return f"The plan of {entry.scheme} misses {what} that it was asked to keep."


def _shorter_cycles(entry: Entry) -> str:
    shortest_s, cycles_s = entry.case.corridor.cycle_s[0], cycles_run_s(entry.case).values()
    shorter_s = [cycle_s for cycle_s in cycles_s if round(cycle_s) < shortest_s]
    if not (shorter_s and entry.case.plan and entry.case.plan.varies):
        return ""
    return (
        f"Under {entry.scheme}, {len(shorter_s)} of {counted(len(cycles_s), 'signal')} ran mean "
        f"cycles below the {shortest_s:g} s that plans must keep here, down to "
        f"{min(shorter_s):.0f} s, so it differs from them in cycle as well as control."
    )


def _slowed_by_bands(ranking: Ranking) -> list[str]:
    """Delay is counted against the limit, so obeying a slower band is charged to its plan."""
    charges = {}
    for entry in ranking.measured:
        whole, rest = (one.estimate(entry.case) for one in (ARTERIAL_DELAY, BAND_SPEED_DELAY))
        if whole and rest and whole.mean - rest.mean >= _LEAST_CHARGE_S_PER_KM:
            charges[entry.scheme] = whole.mean - rest.mean
    if not charges:
        return []
    most = max(charges, key=charges.__getitem__)
    return [
        "Drivers keep to the bands' speeds, and the time that costs them against the limit counts "
        f"as delay: up to {charges[most]:.0f} s/km, under {most}. This favours plans with fast "
        "bands or none."
    ]


def _long_cycles(ranking: Ranking) -> list[str]:
    """A band plan's own warning of its cycle, for the one of those that fared worst."""
    warned = [
        (entry.scheme, warnings[0])
        for entry in ranking.measured
        if entry.case.plan and entry is not ranking.leader
        if (warnings := [w for w in entry.case.plan.details.get("warnings", ()) if _is_of_cycle(w)])
    ]
    if not warned:
        return []
    scheme, warning = warned[-1]
    others = [name for name, own in warned[:-1] if "long waits" in own]
    alike = f" Long cycles also burden {listed(others)}." if others else ""
    return [f"Under {scheme}, t{warning[1:]}{alike}"]


def _is_of_cycle(warning: str) -> bool:
    return warning.startswith("The cycle at ")


def _data_warnings(notes: Sequence[str]) -> list[str]:
    warnings = [note for note in notes if note.startswith("Warning:")]
    more = len(warnings) - _MOST_WARNINGS
    rest = [f"See the assumptions for {counted(more, 'more warning')}."] if more > 0 else []
    return warnings[:_MOST_WARNINGS] + rest


def _trouble(entry: Entry) -> str:
    counts = ((entry.teleports, "teleport"), (entry.unserved, "unserved vehicle"))
    return f"{entry.scheme} ({', '.join(counted(n, noun) for n, noun in counts if n)})"
