"""Ma et al. (2019): PM-BAND against four band models on Huaide Road, with and without buses."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from greenband.analysis.measures import (
    ARTERIAL_DELAY,
    ARTERIAL_STOPS,
    BAND_COVERAGE,
    BAND_SPEED_DELAY,
    COORDINATED_COVERAGE,
    DROP_OUT,
    STRICT_DROP_OUT,
    Measure,
)
from greenband.analysis.plans import bands_of, cycles_s, planned_stops
from greenband.corridor import Corridor, Plan
from greenband.papers.main_claims import main_claim
from greenband.papers.trial import DELAY_TIES, Trial
from greenband.papers.verdicts import (
    Claim,
    ClaimGroup,
    MainClaim,
    PaperComparison,
    SideBySide,
    comparison_with,
    judge_fact,
    second_reading,
    set_apart,
)
from greenband.results import StudyResults

Printed = Mapping[str, Any]
_Rows = dict[str, dict[str, Claim]]  # by column of a table, then by row

PM_BAND = "pm-band"
_RIVAL = "partitioned-multiband"
_CARS_ONLY, _WITH_BUSES = "huaide", "huaide-brt"
_WIDE = "huaide-wide"  # has the turning lanes to carry all of Table V's demands
_ASSUMED = ("street", "order", "model", "simulator", "measures")
_COLUMNS = ("stops", "delay", "coverage", "drop-out")


class _Reading(NamedTuple):
    """Which plans and measures stand for those of the paper's tables."""

    phrase: str
    ending: str = ""  # of the schemes' labels
    delay: Measure = BAND_SPEED_DELAY
    drop_out: Measure = STRICT_DROP_OUT
    street: str = ""  # the ending of the scenario's name
    coverage: Measure = BAND_COVERAGE

    @property
    def has_own_runs(self) -> bool:
        return bool(self.ending or self.street)

    def trial(self, results: StudyResults, scenario: str, demand: float = 1.0) -> Trial:
        return Trial(results, scenario + self.street, demand)

    @property
    def measures(self) -> dict[str, Measure]:
        measures = (ARTERIAL_STOPS, self.delay, self.coverage, self.drop_out)
        return dict(zip(_COLUMNS, measures, strict=True))

    @property
    def columns(self) -> Sequence[str]:
        """Those in which it differs from the paper's own reading."""
        same = _AS_PRINTED.measures
        return [c for c, own in self.measures.items() if self.has_own_runs or own != same[c]]


_Trials = Mapping[_Reading, Trial]
_AS_PRINTED = _Reading("as printed")
_OTHER_READINGS = (
    _Reading("by greenband's usual measures", delay=ARTERIAL_DELAY, drop_out=DROP_OUT),
    _Reading("with coverage on coordinated links only", coverage=COORDINATED_COVERAGE),
    _Reading("with delay-based ties", DELAY_TIES),
    _Reading("with lagging left turns", "-lagging"),
    _Reading("with any left-turn order", "-any-order"),
    _Reading("with the least turning traffic", street="-few-turns"),
)
_READINGS = (_AS_PRINTED, *_OTHER_READINGS)
_TURNS_ASSUMED = "the turning counts are assumed, and the study {} varies them"
_UNBANDED = "the paper's measures count links between zones against a rival, but excuse a break"
_OVERLOADED = "On this street an assumed turn saturates before the paper's signals do."


class _Table:
    """One printed table's comparisons, under every reading."""

    def __init__(
        self, title: str, rows: Mapping[_Reading, _Rows], turning_study: str = "ma2019-turning"
    ) -> None:
        self.title, self._rows, self._turning_study = title, rows, turning_study

    def groups(self, assumed: Sequence[str]) -> Iterator[ClaimGroup]:
        yield ClaimGroup(f"{self.title}, comparisons", self._claims(_AS_PRINTED), assumed)
        for reading in _OTHER_READINGS:
            yield second_reading(f"{self.title}, {reading.phrase}", self._claims(reading), assumed)

    def chart(self, name: str, column: str, pair: str) -> SideBySide:
        label = _AS_PRINTED.measures[column].label
        caption = f"{self.title}. {label} of {pair}"
        rows = self._rows[_AS_PRINTED][column].items()
        sized = {row: claim for row, claim in rows if not isinstance(claim.printed, str)}
        return SideBySide(name, caption, f"{label}, change (%)", sized)

    def main_claim(
        self, statement: str, columns: Sequence[str], rows: Sequence[str] | None = None
    ) -> MainClaim:
        def claims(reading: _Reading, columns: Iterable[str] = columns) -> list[Claim]:
            found = (self._rows[reading][column].items() for column in columns)
            return [claim for row, claim in chain(*found) if rows is None or row in rows]

        def adds_to_it(reading: _Reading) -> bool:
            return any(claim.ours for claim in claims(reading, set(columns) & set(reading.columns)))

        others = list(filter(adds_to_it, _OTHER_READINGS))
        otherwise = {r.phrase: claims(r) for r in others}
        varied = any(claim.ours for r in others if r.street for claim in claims(r))
        limits = [_UNBANDED] if "drop-out" in columns else []
        limits += [] if varied else [_TURNS_ASSUMED.format(self._turning_study)]
        return main_claim(statement, claims(_AS_PRINTED), otherwise, "; ".join(limits))

    def _claims(self, reading: _Reading) -> list[Claim]:
        columns = _COLUMNS if reading is _AS_PRINTED else reading.columns
        return [claim for column in columns for claim in self._rows[reading][column].values()]


def compare(results: StudyResults, printed: Printed) -> PaperComparison:
    """A demand sweep is set beside Table V, and any other study beside Tables III and IV."""
    if len({case.demand for case in results.cases}) > 1:
        return _sweep(results, printed)
    groups: list[ClaimGroup] = []
    tables, infeasible, findings, charts = {}, {}, list[str](), list[SideBySide]()
    for scenario, experiment in printed["experiments"].items():
        trials = {r: r.trial(results, scenario) for r in _READINGS}
        trial = trials[_AS_PRINTED]
        rows = {r: _comparisons(trials[r], experiment, r) for r in _READINGS}
        tables[scenario] = table = _Table(experiment["title"], rows)
        assumed = _ASSUMED if scenario == _CARS_ONLY else (*_ASSUMED, "buses")
        groups += [*table.groups(assumed), *_levels(trials, experiment, assumed)]
        groups += _plan_groups(trials, experiment, printed["partition"], assumed)
        infeasible[scenario] = {r: list(_infeasible(trials[r], experiment, r)) for r in rows}
        pair = f"each model against {PM_BAND}"
        charts += [table.chart(f"{scenario}-{c}", c, pair) for c in ("stops", "delay")]
        findings += [*_same_plans(trial, scenario), *trial.cautions(_models(experiment))]
    main = _main_claims(tables[_CARS_ONLY], tables[_WITH_BUSES], infeasible[_WITH_BUSES])
    findings = [printed["assumptions"]["order"], *dict.fromkeys(findings)]
    return comparison_with(printed, groups, findings, charts, main)


def _models(printed: Printed) -> list[str]:
    return [*printed["levels"], *printed["infeasible"]]


def _main_claims(
    cars: _Table, buses: _Table, infeasible: Mapping[_Reading, Sequence[Claim]]
) -> list[MainClaim]:
    rivals = ("maxband", "multiband", "partitioned-maxband", _RIVAL)
    return [
        cars.main_claim(
            "With cars only, the four other band models stop traffic 13% to 42% more often than "
            "PM-BAND.",
            ["stops"],
            rivals,
        ),
        cars.main_claim("With cars only, they have 14% to 47% more delay.", ["delay"], rivals),
        cars.main_claim(
            "With cars only, PM-BAND's bands cover more traffic than theirs, and fewer cars drop "
            "out of them.",
            ["coverage", "drop-out"],
        ),
        main_claim(
            "With buses, MAXBAND and MULTIBAND have no feasible plan.",
            infeasible[_AS_PRINTED],
            {r.phrase: infeasible[r] for r in _OTHER_READINGS if r.ending not in ("", DELAY_TIES)},
            but="this is no independent check, as the left-turn order was inferred from the "
            "printed plans",
        ),
        buses.main_claim(
            "With buses, the partitioned models have 9% to 15% more stops and 3% to 6% more delay "
            "than PM-BAND.",
            ["stops", "delay"],
        ),
    ]


def _comparisons(trial: Trial, printed: Printed, reading: _Reading) -> _Rows:
    """The changes that a table prints, and the orders that the text gives without a size."""
    ours = PM_BAND + reading.ending
    rows: _Rows = {column: {} for column in _COLUMNS}
    for index, (column, measure) in enumerate(reading.measures.items()):
        for model, percents in printed["changes"].items():
            rival = model + reading.ending
            if index < len(percents):
                subject = f"{measure.label}, {rival} against {ours}"
                claim = trial.change(subject, rival, ours, measure, percents[index] / 100)
            else:
                subject = f"{measure.label}, {ours} against {rival}"
                claim = trial.order(subject, ours, rival, measure, less=column == "drop-out")
            rows[column][model] = claim
        for models in printed["partition_helps"] if column in ("stops", "delay") else ():
            cut, whole = (model + reading.ending for model in models)
            subject = f"{measure.label}, {cut} against {whole}"
            rows[column][subject] = trial.order(subject, cut, whole, measure, less=True)
    return rows


def _levels(trials: _Trials, printed: Printed, assumed: Sequence[str]) -> Iterator[ClaimGroup]:
    def levels(reading: _Reading, columns: Sequence[str]) -> list[Claim]:
        return [
            trials[reading].level(f"{measure.heading}, {scheme}", scheme, measure, values[index])
            for index, (column, measure) in enumerate(reading.measures.items())
            for scheme, values in printed["levels"].items()
            if column in columns
        ]

    title = f"{printed['title']}, levels"
    yield ClaimGroup(title, levels(_AS_PRINTED, _COLUMNS), assumed)
    for other in _OTHER_READINGS:
        if not other.ending:
            yield second_reading(f"{title} {other.phrase}", levels(other, other.columns), assumed)


def _plan_groups(
    trials: _Trials, printed: Printed, partition: str, assumed: Sequence[str]
) -> Iterator[ClaimGroup]:
    def claims(reading: _Reading) -> list[Claim]:
        shape = _plan_claims(trials[reading], printed["plan"], PM_BAND + reading.ending)
        return [*shape, *_infeasible(trials[reading], printed, reading)]

    title = f"{printed['plan']['source']}: the plans"
    assumed = [*(key for key in assumed if key not in ("simulator", "measures")), "plans"]
    plan = trials[_AS_PRINTED].plan(_RIVAL)
    zones = ["-".join(dict.fromkeys((zone[0], zone[-1]))) for zone in plan.zones] if plan else []
    cuts = judge_fact(f"{_RIVAL}: zones", partition, ", ".join(zones) or None)
    yield ClaimGroup(title, [*claims(_AS_PRINTED), cuts], assumed)
    for reading in _OTHER_READINGS:
        if reading.has_own_runs:
            yield second_reading(f"{title} {reading.phrase}", claims(reading), assumed)


def _plan_claims(trial: Trial, printed: Printed, scheme: str) -> Iterator[Claim]:
    plan, corridor = trial.plan(scheme), trial.corridor
    ours = _shape(corridor, plan) if corridor and plan and plan.signals else {}
    subjects = {
        "cycle_s": "cycle (s)",
        "parts_eb": "parts of the EB band",
        "parts_wb": "parts of the WB band",
        "car_speed_ms": "mean speed of the car band (m/s)",
        "bus_speed_ms": "mean speed of the bus band (m/s)",
        "bus_stops": "planned stops of buses at signals",
    }
    for key, subject in subjects.items():
        if key in printed:
            found = f"{ours[key]:g}" if key in ours else None
            yield judge_fact(f"{scheme}: {subject}", f"{printed[key]:g}", found)


def _shape(corridor: Corridor, plan: Plan) -> dict[str, float]:
    shape = {"cycle_s": cycles_s(plan)[-1]}
    for direction in corridor.directions:
        bands = [band for band in bands_of(plan) if band.name == direction]
        shape[f"parts_{direction.lower()}"] = 1 + sum(b.links[-1].ends_in_stop for b in bands)
    for mode in ("car", "bus"):
        if links := [link for band in bands_of(plan, mode) for link in band.links]:
            length_m = sum(corridor.link_after(link.upstream).length_m for link in links)
            shape[f"{mode}_speed_ms"] = round(length_m / sum(k.running_s for k in links), 1)
            shape[f"{mode}_stops"] = planned_stops(plan, mode)
    return shape


def _infeasible(trial: Trial, printed: Printed, reading: _Reading) -> Iterator[Claim]:
    for scheme in (model + reading.ending for model in printed["infeasible"]):
        plan = trial.plan(scheme)
        found = None if plan is None else "one exists" if plan.signals else "none"
        yield judge_fact(f"{scheme}: a feasible plan", "none", found)


def _sweep(results: StudyResults, printed: Printed) -> PaperComparison:
    by_demand = {f"at demand {row['multiplier']:g}": row for row in printed["demand"]}
    street = _WIDE if any(case.scenario == _WIDE for case in results.cases) else _CARS_ONLY
    trials = {at: Trial(results, street, row["multiplier"]) for at, row in by_demand.items()}

    def tested(claim: Claim, at: str) -> Claim:
        overloaded = street != _WIDE and by_demand[at]["multiplier"] > 1
        return set_apart(claim, _OVERLOADED) if overloaded and claim.ours else claim

    def change(reading: _Reading, at: str, column: str) -> Claim:
        row, measure = by_demand[at], reading.measures[column]
        pair = PM_BAND + reading.ending, _RIVAL + reading.ending
        printed = row["changes"][_COLUMNS.index(column)] / 100
        trial = reading.trial(results, street, row["multiplier"])
        return tested(trial.change(f"{measure.label} {at}", *pair, measure, printed), at)

    rows = {r: {c: {at: change(r, at, c) for at in by_demand} for c in _COLUMNS} for r in _READINGS}
    table = _Table("Table V", rows, "ma2019-demand-turning")
    levels = [
        tested(trials[at].level(f"{measure.heading} {at}", PM_BAND, measure, row["levels"][i]), at)
        for i, measure in enumerate(_AS_PRINTED.measures.values())
        for at, row in by_demand.items()
    ]
    groups = [
        *table.groups((*_ASSUMED, "partition", "lanes")),
        ClaimGroup(f"Table V, levels of {PM_BAND}", levels, _ASSUMED),
    ]
    charts = [table.chart(column, column, f"{PM_BAND} against {_RIVAL}") for column in _COLUMNS]
    light = [at for at, row in by_demand.items() if row["multiplier"] <= 1]
    main = [
        table.main_claim(
            "Up to the counted demand, PM-BAND has 11% to 25% fewer stops than partitioned "
            "MULTIBAND.",
            ["stops"],
            light,
        ),
        table.main_claim("Up to that demand, it has 12% to 37% less delay.", ["delay"], light),
        table.main_claim(
            "At 1.5 times the demand, it has 5% more stops and 3% more delay.",
            ["stops", "delay"],
            list(by_demand)[-1:],
        ),
        table.main_claim("At every demand, far fewer cars drop out of its bands.", ["drop-out"]),
    ]
    findings = [text for trial in trials.values() for text in trial.cautions((PM_BAND, _RIVAL))]
    findings = [printed["assumptions"]["order"], *dict.fromkeys(findings)]
    return comparison_with(printed, groups, findings, charts, main)


def _same_plans(trial: Trial, scenario: str) -> Iterator[str]:
    ours, maxband = trial.plan(PM_BAND), trial.plan("maxband")
    if ours and maxband and ours.signals and ours.signals == maxband.signals:
        yield (
            f"On {scenario}, {PM_BAND} and maxband give the same timings, so neither can gain on "
            "the other. The paper's differ."
        )
