"""What a study's report says, in order."""

from pathlib import Path

from greenband.analysis.ranking import Ranking, rankings
from greenband.papers.registry import compare_with_paper
from greenband.report.answer import answer
from greenband.report.document import (
    Block,
    Bullets,
    Cell,
    Document,
    Fold,
    Gallery,
    Paragraph,
    Section,
    Table,
)
from greenband.report.figures import house_style
from greenband.report.folder import ReportFolder
from greenband.report.paper_section import main_claims_section, paper_section
from greenband.report.scheme_tables import soundness_table
from greenband.report.street_sections import STILL_STREETS, StreetSections
from greenband.report.viewer import MOST_STREETS, viewer
from greenband.report.wording import DASH, counted, demand_label, listed
from greenband.results import StudyResults
from greenband.traffic.warmup import warmup_warnings

# Trajectory points in one printed diagram, beyond which lines merge, and in all of them together.
_DIAGRAM_POINTS = 40_000
_ALL_DIAGRAM_POINTS = 500_000

_DRIVERS = {
    "own-speed": "Drivers keep their own speed, whatever speed a band was timed for.",
    "plan-speed": "Drivers follow the speeds that the plan's bands were timed for.",
}
_IMPORTED = (
    "On a network imported from SUMO, delay is counted against the speed that each driver wants, "
    "as SUMO's timeLoss is. Its counts are the vehicles that its routes send through a movement, "
    "so a poor GEH means that they were still on their way, and not that the model is wrong."
)
_OTHER_PATHS = (
    f"The live diagram has up to {MOST_STREETS} corridors, and each still one has {STILL_STREETS}. "
    "The command greenband diagram draws any other path from this study's folder."
)
_METHOD = (
    "Delay is the time lost against driving at the speed limit, plus any wait to enter the "
    "network, over all vehicles, side streets included. Buses are counted apart.",
    "A seed fixes the vehicles, and every scheme meets the same ones. Changes are therefore "
    "taken seed by seed. Intervals are Student's t at 95%; they cover the chance in the traffic, "
    "not errors in the counts or the model.",
    "A scheme is named the winner only if its paired interval against every other scheme leaves "
    "out zero. A scheme that lacks a seed that others finished is shown but not ranked. With "
    "automatic seeds, a scheme gets no more seeds once it is shown to be behind another, and the "
    "one that remains wins. That test is stricter than 95%, since it is made after every seed.",
    "Band coverage is the share of cars' time on the arterial, or on a network's named corridors, "
    "spent inside a band. The drop-out "
    "rate is the share of cars that enter a band and fall out of it before it ends.",
)


def build_document(results: StudyResults, folder: ReportFolder) -> Document:
    """Figures are written to the folder on the way."""
    sweeps = rankings(results)
    styles = {name: i for i, name in enumerate(dict.fromkeys(c.scheme for c in results.cases))}
    streets = [
        StreetSections(
            sweep,
            folder,
            styles,
            name if len(sweeps) > 1 else "",
            results.duration_s,
            results.notes.get(name, ()),
        )
        for name, sweep in sweeps.items()
    ]
    opening: list[Block] = [
        part
        for name, sweep in sweeps.items()
        for part in answer(sweep, _notes(results, name, sweep), results.duration_s, results.drivers)
    ]
    claims = []
    with house_style(_users_words(results)):
        sections = [section for street in streets for section in street.comparison()]
        if results.paper:
            comparison = compare_with_paper(results.paper, results)
            sections.insert(1, paper_section(comparison, folder))
            claims.append(main_claims_section(comparison))
        sections.append(_time_space(streets))
    sections += [street.timing() for street in streets]
    sections += [_assumptions(results, sweeps), _provenance(results)]
    if results.description:
        opening.append(Paragraph(results.description, "aside"))
    answer_section = Section("answer", "The answer", opening)
    return Document(results.title, _subtitle(results), [*claims, answer_section, *sections])


def _notes(results: StudyResults, name: str, sweep: list[Ranking]) -> tuple[str, ...]:
    too_short = warmup_warnings(sweep[0].corridor, results.warmup_s, results.duration_s)
    return (*too_short, *results.notes.get(name, ()))


def _users_words(results: StudyResults) -> set[str]:
    words = {case.scheme for case in results.cases}
    for corridor in {case.scenario: case.corridor for case in results.cases}.values():
        words |= {signal.id for signal in corridor.all_signals}
        words |= {route.name for route in corridor.routes} | set(corridor.streets)
    return words


def _seeds(results: StudyResults) -> list[int]:
    return sorted({run.seed for case in results.cases for run in case.runs})


def _seed_rule(results: StudyResults) -> str:
    if not (rule := results.auto_seeds):
        return ""
    return f" (auto: a tolerance of {100 * rule.tolerance:g}%, at most {rule.max_seeds} seeds)"


def _seed_counts(results: StudyResults) -> str:
    most = counted(len(_seeds(results)), "seed")
    if not results.auto_seeds:
        return most
    fewest = min(len(case.runs) for case in results.cases)
    return f"{f'{fewest} to ' if fewest < len(_seeds(results)) else ''}{most}, as needed"


def _subtitle(results: StudyResults) -> str:
    demands = sorted({case.demand for case in results.cases})
    parts = [
        counted(len({case.scheme for case in results.cases}), "scheme"),
        f"demand {DASH.join(map(demand_label, dict.fromkeys(demands[:1] + demands[-1:])))}",
        _seed_counts(results),
        f"{results.duration_s} s measured in SUMO after {results.warmup_s} s of warm-up",
    ]
    return " \N{MIDDLE DOT} ".join(parts)


def _time_space(streets: list[StreetSections]) -> Section:
    schemes = sum(len(street.ranking.entries) for street in streets)
    most_points = min(_DIAGRAM_POINTS, _ALL_DIAGRAM_POINTS // max(1, schemes))
    pictures = [picture for street in streets for picture in street.diagrams(most_points)]
    blocks: list[Block] = [
        Paragraph(
            "Time runs to the right and the street runs up the page. Each bar is a signal, and "
            "each thin line a vehicle: steep when it drives, level when it waits. A band is the "
            "window in which the plan means a vehicle to meet only greens."
            if pictures
            else "There is no plan to draw."
        )
    ]
    if pictures and any(len(street.corridor.streets) > STILL_STREETS for street in streets):
        blocks.append(Paragraph(_OTHER_PATHS, "aside"))
    if live := viewer([ranking for street in streets for ranking in street.sweep]):
        blocks.append(live)
    blocks += [Gallery([picture]) for picture in pictures]
    return Section("time-space", "Time-space diagrams", blocks)


def _assumptions(results: StudyResults, sweeps: dict[str, list[Ranking]]) -> Section:
    method = [*_METHOD, _DRIVERS[results.drivers]]
    if any(case.corridor.sumo for case in results.cases):
        method.append(_IMPORTED)
    if results.held_plan_demand is not None:
        timed_for = demand_label(results.held_plan_demand)
        method.append(f"Each plan was timed for {timed_for} demand and held at every other.")
    elif any(len(sweep) > 1 for sweep in sweeps.values()):
        method.append("Each scheme was timed afresh at each demand.")
    if any(case.direction_ratio for case in results.cases):
        method.append("The direction ratio is inbound over outbound traffic, with their sum held.")
    blocks: list[Block] = []
    for name, sweep in sweeps.items():
        if notes := results.notes.get(name):
            blocks += [Paragraph(f"About the data of {name}", "label"), Bullets(notes)]
        if defaults := results.defaults.get(name):
            title = f"Values that {name} leaves to their defaults"
            blocks.append(Fold(title, [Bullets(defaults)], printed=True))
        table = soundness_table(sweep, f"{name}-runs" if len(sweeps) > 1 else "runs")
        title = f"How the runs went: {name}"
        blocks.append(Fold(title, [table], printed=True) if len(sweep) > 1 else table)
    blocks += [Paragraph("Method", "label"), Bullets(method)]
    return Section("assumptions", "Assumptions and checks", blocks)


def _without_folder(option: object) -> object:
    """A report gets passed on, and a file's hash says more than where it lay."""
    return Path(option).name if isinstance(option, str) and Path(option).is_absolute() else option


def _provenance(results: StudyResults) -> Section:
    provenance = results.provenance
    options = {
        (f"Options of {case.scheme} on {case.scenario}"): ", ".join(
            f"{key}: {_without_folder(value)}" for key, value in case.options.items()
        )
        for case in results.cases
        if case.options
    }
    facts = {
        "Command": provenance.command,
        "Seeds": listed([str(seed) for seed in _seeds(results)]) + _seed_rule(results),
        "Versions": ", ".join(f"{name} {number}" for name, number in provenance.versions.items()),
        **options,
        **{f"Hash of {name}": digest for name, digest in provenance.input_hashes.items()},
    }
    rows = [[Cell(name), Cell(value, tone="code")] for name, value in facts.items()]
    table = Table("provenance", "What made this report", ["Item", "Value"], rows)
    return Section("provenance", "Provenance", [table])
