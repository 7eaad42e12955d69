"""The section that sets a paper's printed results beside ours."""

from collections import Counter
from dataclasses import replace

from greenband.metrics.statistics import Estimate
from greenband.papers.verdicts import RULE, Claim, ClaimGroup, PaperComparison, SideBySide, Verdict
from greenband.report.charts import Series, dots
from greenband.report.document import (
    Block,
    Bullets,
    Cell,
    Gallery,
    Paragraph,
    Picture,
    Section,
    Table,
)
from greenband.report.figures import save_figure
from greenband.report.folder import ReportFolder
from greenband.report.wording import FLAG, FLAG_NOTE, NO_VALUE, interval_cell, listed, number

_TONES = {Verdict.REPRODUCED: "better", Verdict.NOT_REPRODUCED: "worse"}
_PRINTED_STYLE, _OUR_STYLE = 1, 0


def paper_section(comparison: PaperComparison, folder: ReportFolder) -> Section:
    """Call it inside `figures.house_style`."""
    bearing = dict.fromkeys(key for group in comparison.groups for key in group.assumptions)
    labels = {key: f"A{index}" for index, key in enumerate(bearing, 1)}
    blocks: list[Block] = [
        Paragraph(comparison.citation, "aside"),
        Paragraph(tally(comparison)),
        Bullets(comparison.findings),
        Gallery([_chart(chart, folder) for chart in comparison.charts]),
        *(_claim_table(group, labels) for group in comparison.groups),
        Paragraph("Assumptions that bear on the claims", "label"),
        Bullets([f"{label}. {comparison.assumptions[key]}" for key, label in labels.items()]),
        Paragraph("How a verdict is reached", "label"),
        Bullets(RULE),
    ]
    return Section("paper", "Against the paper", blocks)


def tally(comparison: PaperComparison) -> str:
    counts = Counter(claim.verdict for group in comparison.groups for claim in group.claims)
    parts = [f"{counts[verdict]} {verdict}" for verdict in Verdict]
    return f"Verdicts on the paper's {counts.total()} printed values and claims: {listed(parts)}."


def _claim_table(group: ClaimGroup, labels: dict[str, str]) -> Table:
    rows = [
        [
            Cell(claim.subject),
            _printed_cell(claim),
            _our_cell(claim),
            Cell(claim.verdict, tone=_TONES.get(claim.verdict, "")),
            Cell(claim.remark),
        ]
        for claim in group.claims
    ]
    headings = ["Claim", "Printed", "Ours", "Verdict", "Remark"]
    notes = []
    if group.assumptions:
        bearing = [label for key, label in labels.items() if key in group.assumptions]
        notes.append(f"Assumptions: {', '.join(bearing)}.")
    if any(claim.flagged for claim in group.claims):
        notes.append(f"{FLAG} {FLAG_NOTE}")
    table = Table(f"paper-{group.title}", group.title, headings, rows, " ".join(notes))
    return table.without_blank_columns()


def _number_cell(value: Estimate, claim: Claim) -> Cell:
    scale, unit = (100, "%") if claim.is_change else (1, "")
    text = number(value.mean * scale, claim.decimals, signed=claim.is_change) + unit
    value = replace(value, half_width=value.half_width or None)
    return interval_cell(text, value, scale, claim.decimals)


def _printed_cell(claim: Claim) -> Cell:
    """With the digits that the paper gives, and no more."""
    if isinstance(claim.printed, str):
        return Cell(claim.printed)
    digits = f"{claim.printed * (100 if claim.is_change else 1):.10g}".partition(".")[2]
    return _number_cell(Estimate(claim.printed, None, 1), replace(claim, decimals=len(digits)))


def _our_cell(claim: Claim) -> Cell:
    if claim.ours is None:
        return NO_VALUE
    cell = Cell(claim.ours) if isinstance(claim.ours, str) else _number_cell(claim.ours, claim)
    return replace(cell, text=cell.text + FLAG, value=None) if claim.flagged else cell


def _chart(chart: SideBySide, folder: ReportFolder) -> Picture:
    claims = list(chart.claims.values())
    scale = 100 if claims[0].is_change else 1
    printed = [None if isinstance(c.printed, str) else Estimate(c.printed, None, 1) for c in claims]
    ours = [None if isinstance(claim.ours, str) else claim.ours for claim in claims]
    series = [
        Series("Printed", _PRINTED_STYLE, printed, scale),
        Series("Ours", _OUR_STYLE, ours, scale),
    ]
    rows = [f"{label} {FLAG}" if claim.flagged else label for label, claim in chart.claims.items()]
    flag_note = f" {FLAG} {FLAG_NOTE}" if any(claim.flagged for claim in claims) else ""
    figure = dots(rows, series, chart.axis_label)
    return save_figure(
        figure, folder, f"paper-{chart.name}", f"{chart.caption.rstrip('.')}.{flag_note}"
    )
