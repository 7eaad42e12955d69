"""The section that sets a paper's printed results beside ours."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from greenband.metrics.statistics import Estimate
from greenband.papers.verdicts import (
    RULE,
    Claim,
    ClaimGroup,
    Evidence,
    PaperComparison,
    SideBySide,
    Verdict,
)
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
_TALLIED = (
    Verdict.REPRODUCED,
    Verdict.SAME_DIRECTION,
    Verdict.INCONCLUSIVE,
    Verdict.NOT_REPRODUCED,
    Verdict.NOT_COMPARABLE,
)
_PRINTED_STYLE, _OUR_STYLE = 1, 0


def paper_section(comparison: PaperComparison, folder: ReportFolder) -> Section:
    """Call it inside `figures.house_style`."""
    groups = [group for group in comparison.groups if group.claims]
    bearing = dict.fromkeys(key for group in groups for key in group.assumptions)
    labels = {key: f"A{index}" for index, key in enumerate(bearing, 1)}
    charts = [c for c in comparison.charts if any(claim.ours for claim in c.claims.values())]
    others = [_claim_table(group, labels) for group in groups if not group.counted]
    assumed = [f"{label}. {comparison.assumptions[key]}" for key, label in labels.items()]
    blocks: list[Block] = [
        Paragraph(comparison.citation, "aside"),
        _tally_table(comparison),
        Bullets(comparison.findings),
        Gallery([_chart(chart, folder) for chart in charts]),
        *(_claim_table(group, labels) for group in groups if group.counted),
        *_labelled("Other readings, which the tallies leave out", others),
        *_labelled("Assumptions that bear on the claims", _bullets(assumed)),
        *_labelled("Where our model departs from the paper", _bullets(comparison.differences)),
        *_labelled("How a verdict is reached", [Bullets(RULE)]),
    ]
    return Section("paper", "Against the paper", blocks)


def main_claims_section(comparison: PaperComparison) -> Section:
    """What a report on a paper opens with."""
    rows = [
        [Cell(claim.statement), _verdict_cell(claim.verdict), Cell(claim.why)]
        for claim in comparison.main_claims
    ]
    headings = ["The paper says", "Verdict", "Why"]
    table = Table("paper-main-claims", "Verdicts on the main claims", headings, rows)
    return Section("claims", "The paper's claims", [table, Paragraph(tally(comparison), "aside")])


def tally(comparison: PaperComparison) -> str:
    """A sentence for each kind of evidence."""
    return " ".join(
        f"Of {evidence}: {listed([f'{counts[v]} {v}' for v in _TALLIED if counts[v]])}."
        for evidence, counts in _tallies(comparison).items()
    )


def _tallies(comparison: PaperComparison) -> dict[Evidence, Counter[Verdict]]:
    claims = [claim for group in comparison.groups if group.counted for claim in group.claims]
    counts = {kind: Counter(c.verdict for c in claims if c.evidence == kind) for kind in Evidence}
    return {kind: found for kind, found in counts.items() if found}


def _tally_table(comparison: PaperComparison) -> Table:
    rows = [
        [Cell(evidence.capitalize()), *(Cell(str(counts[v]), number=True) for v in _TALLIED)]
        for evidence, counts in _tallies(comparison).items()
    ]
    headings = ["Kind of claim", *(verdict.capitalize() for verdict in _TALLIED)]
    return Table("paper-tallies", "Verdicts on the printed values and claims", headings, rows)


def _labelled(label: str, blocks: Sequence[Block]) -> list[Block]:
    return [Paragraph(label, "label"), *blocks] if blocks else []


def _bullets(items: Sequence[str]) -> list[Block]:
    return [Bullets(items)] if items else []


def _verdict_cell(verdict: Verdict) -> Cell:
    return Cell(verdict, tone=_TONES.get(verdict, ""))


def _claim_table(group: ClaimGroup, labels: dict[str, str]) -> Table:
    rows = [
        [
            Cell(claim.subject),
            _printed_cell(claim),
            _our_cell(claim),
            _verdict_cell(claim.verdict),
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
