"""Put the link-delay study's figures, tables and verdicts into a report."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from greenband.inputs.yaml_file import read_yaml
from greenband.link_study import figures
from greenband.link_study.claims import ORDINALS, compare
from greenband.link_study.curves import (
    Curves,
    PaperCurves,
    SimulatedCurves,
    paper_curves,
    simulated_curves,
)
from greenband.link_study.simulated import Measurement
from greenband.locations import bundled_root
from greenband.report.document import Block, Cell, Document, Gallery, Paragraph, Section, Table
from greenband.report.figures import house_style, save_figure
from greenband.report.folder import ReportFolder
from greenband.report.page import write_document
from greenband.report.paper_section import main_claims_section, paper_section
from greenband.storage.atomic import write_text
from greenband.study.link_settings import Settings
from greenband.traffic.link_formulas import FourPhase

_OFFSET_CYCLE_S = 60  # Fig. 12's


def write_study(
    settings: Settings, measurements: Mapping[str, Measurement | None], out_dir: Path
) -> None:
    printed = read_yaml(bundled_root() / "scenarios" / "cui2021" / "printed.yaml")
    runs = [run for run in measurements.values() if run]
    crashed = [name for name, run in measurements.items() if run is None]
    paper, simulated = paper_curves(settings.speed_ms), simulated_curves(runs)
    reference = Curves(FourPhase(settings.cycle_s, settings.left_share), settings.speed_ms)
    _write_tables(runs, simulated, out_dir)
    folder = ReportFolder(out_dir)
    comparison = compare(printed, settings, paper, simulated, reference)
    with house_style():
        sections = [
            main_claims_section(comparison),
            _sumo_section(settings, simulated, reference, crashed, folder),
            _redrawn_section(printed, paper, folder),
            paper_section(comparison, folder),
        ]
    subtitle = "Cui, Yu and Wang (2021), computed again and measured in SUMO"
    write_document(Document("Link length and delay", subtitle, sections), folder)


def _write_tables(runs: list[Measurement], simulated: SimulatedCurves, out_dir: Path) -> None:
    columns = ("length_m", "progression", "seed", "delay_s_per_veh", "teleports", "unserved")
    rows = [
        (
            run.length_m,
            kind,
            run.seed,
            round(seen.delay_s_per_veh, 3),
            seen.teleports,
            seen.unserved,
        )
        for run in runs
        for kind, seen in run.outcomes.items()
    ]
    _write_csv(out_dir / "runs.csv", [columns, *rows])
    means = [
        (length_m, kind, delay.seeds, round(delay.mean, 3), delay.half_width)
        for kind, delays in simulated.delays_s.items()
        for length_m, delay in zip(simulated.lengths_m, delays, strict=True)
    ]
    heading = ("length_m", "progression", "seeds", "delay_s_per_veh", "half_width_95")
    _write_csv(out_dir / "summary.csv", [heading, *means])


def _write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    """No cell needs quoting: all are numbers or our own words."""
    lines = (",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)
    write_text(path, "".join(lines))


def _lengths(lengths_m: list[float]) -> str:
    return " and ".join(f"{length_m:.0f} m" for length_m in lengths_m) or "no length"


def _sumo_section(
    settings: Settings,
    simulated: SimulatedCurves,
    reference: Curves,
    crashed: list[str],
    folder: ReportFolder,
) -> Section:
    blocks: list[Block] = []
    if simulated.lengths_m:
        answer = (
            f"In SUMO the better progression changes at {_lengths(simulated.critical_m)}; the "
            f"closed form says {_lengths(reference.closed_critical_m)}. Choosing the right one "
            f"saves up to {abs(simulated.alternate_gain_s).max():.0f} s a vehicle on the link."
        )
        caption = (
            f"Delay on the link, with 95% intervals over {settings.seeds} seeds of "
            f"{settings.duration_s} s. SUMO's includes slow running, braking, pulling away and "
            "random overflow, which the closed form leaves out."
        )
        picture = save_figure(figures.in_sumo(simulated, reference), folder, "sumo", caption)
        blocks += [Paragraph(answer, "lead"), Gallery([picture])]
    if crashed:
        blocks.append(
            Paragraph(f"These runs crashed and are left out: {', '.join(crashed)}.", "caution")
        )
    return Section("sumo", "Measured in SUMO", blocks)


def _redrawn_section(
    printed: Mapping[str, Any], paper: PaperCurves, folder: ReportFolder
) -> Section:
    drawn = {
        11: (figures.delay_by_cycle(paper.by_cycle), "Least delay over all offsets."),
        12: (figures.delay_by_offset(paper.by_cycle[_OFFSET_CYCLE_S]), "Delay at fixed offsets."),
        13: (
            figures.impact_by_cycle(paper.by_cycle),
            "The delay that dispersion adds, as a share of the closed form's greatest delay.",
        ),
        14: (figures.by_left_share(paper.by_left_share), "Left-turn shares at a cycle of 80 s."),
    }
    pictures = [
        save_figure(figure, folder, f"figure-{number}", f"Fig. {number}. {caption}")
        for number, (figure, caption) in drawn.items()
    ]
    return Section("redrawn", "The paper's figures", [Gallery(pictures), _table_3(printed, paper)])


def _table_3(printed: Mapping[str, Any], paper: PaperCurves) -> Table:
    rows = []
    for cycle_s, printed_rows in printed["critical_lengths_m"].items():
        for order, (mean_m, deviation_m, range_m) in enumerate(printed_rows):
            ours_m = paper.by_cycle[int(cycle_s)].critical_m(order)
            if len(ours_m) > 1:
                values = [ours_m[0], fmean(ours_m), mean_m, stdev(ours_m), deviation_m]
                values += [max(ours_m) - min(ours_m), range_m]
                numbers = [Cell(f"{value:.0f}", number=True) for value in values]
                rows.append([Cell(f"{cycle_s} s"), Cell(ORDINALS[order]), *numbers])
    headings = [
        "Cycle",
        "Order",
        "Closed form",
        "Mean",
        "Printed mean",
        "SD",
        "Printed SD",
        "Range",
        "Printed range",
    ]
    note = "Mean, SD and range are over the closed form and the three dispersion factors."
    return Table("table-3", "Table 3: critical lengths in m", headings, rows, note)
