"""Judge printed claims against the runs of one scenario at one demand."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from greenband.analysis.measures import Measure
from greenband.analysis.ranking import is_flagged
from greenband.corridor import Corridor, Plan, Status
from greenband.metrics.statistics import Difference, Estimate
from greenband.papers.verdicts import Claim, Evidence, judge_change, judge_level, judge_order
from greenband.results import Case, StudyResults

# A model's plain label runs it as published. With this ending, our traffic model settles its ties.
DELAY_TIES = "-delay-ties"


class Trial:
    """Schemes go by the study's labels. A claim about one that did not run is not comparable."""

    def __init__(
        self, results: StudyResults, scenario: str, demand: float = 1.0, ratio: float | None = None
    ) -> None:
        self.cases = {
            case.scheme: case
            for case in results.cases
            if (case.scenario, case.demand, case.direction_ratio) == (scenario, demand, ratio)
        }

    @property
    def corridor(self) -> Corridor | None:
        return next((case.corridor for case in self.cases.values()), None)

    def plan(self, scheme: str) -> Plan | None:
        return self.cases[scheme].plan if scheme in self.cases else None

    def level(self, subject: str, scheme: str, measure: Measure, printed: float) -> Claim:
        """`printed` is in the measure's unit as shown, so a share is in percent."""
        ours = measure.estimate(self.cases[scheme]) if scheme in self.cases else None
        if ours:
            half_width = None if ours.half_width is None else ours.half_width * measure.scale
            ours = Estimate(ours.mean * measure.scale, half_width, ours.seeds)
        claim = judge_level(subject, printed, ours, measure.decimals)
        return self._marked(claim, Evidence.LEVEL, scheme)

    def change(
        self, subject: str, scheme: str, reference: str, measure: Measure, printed: float
    ) -> Claim:
        """`printed` is the scheme's change as a share of the reference."""
        claim = judge_change(subject, printed, self._gap(scheme, reference, measure))
        return self._marked(claim, Evidence.COMPARISON, scheme, reference)

    def order(
        self, subject: str, scheme: str, reference: str, measure: Measure, less: bool
    ) -> Claim:
        claim = judge_order(subject, less, self._gap(scheme, reference, measure))
        return self._marked(claim, Evidence.COMPARISON, scheme, reference)

    def cautions(self, models: Iterable[str]) -> Iterator[str]:
        """Where the plans that stand for the paper's `models` are not those models' own optima."""
        plans = {scheme: plan for scheme in models if (plan := self.plan(scheme))}
        if tuned := [s for s, plan in plans.items() if plan.details.get("ties") == "predicted"]:
            yield (
                f"Our traffic model settled the ties of {', '.join(tuned)}, so the results hold "
                "more than the paper's model. The option ties: simple runs it alone."
            )
        if stopped := [s for s, plan in plans.items() if plan.status == Status.FEASIBLE]:
            yield (
                f"The time limit stopped {', '.join(stopped)} before the optimum was proved, so "
                "another run may give another plan. Raise time_limit_s."
            )

    def _gap(self, scheme: str, reference: str, measure: Measure) -> Difference | None:
        if scheme not in self.cases or reference not in self.cases:
            return None
        return measure.difference(self.cases[scheme], self.cases[reference])

    def _marked(self, claim: Claim, evidence: Evidence, *schemes: str) -> Claim:
        cases: list[Case] = [self.cases[scheme] for scheme in schemes if scheme in self.cases]
        remarks = [claim.remark]
        for case in cases:
            if failed := sum(run.status == "failed" for run in case.runs):
                remarks.append(f"{failed} of {len(case.runs)} runs of {case.scheme} failed.")
        flagged, remark = any(map(is_flagged, cases)), " ".join(remarks).strip()
        return replace(claim, flagged=flagged, remark=remark, evidence=evidence)
