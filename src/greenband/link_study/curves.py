"""The numbers behind the study's figures and verdicts."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from greenband.link_study.simulated import Measurement
from greenband.metrics.statistics import Estimate, estimate
from greenband.traffic.dispersion import Profile
from greenband.traffic.link_experiment import Experiment, closed_form, crossings
from greenband.traffic.link_formulas import FourPhase, Progression, critical_lengths_m

LENGTHS_M = np.arange(100.0, 1001.0, 4.0)
CYCLES_S = (40, 60, 80, 100)
ALPHAS = (0.15, 0.25, 0.35)
LEFT_SHARES = (0.05, 0.15, 0.30)
MIDDLE_CYCLE_S, MIDDLE_ALPHA, MIDDLE_LEFT_SHARE = 80, 0.25, 0.15
USUAL_SPACING_M = 600  # the paper reads its largest impact degrees below this


@dataclass(frozen=True)
class Curves:
    """The least delay at each of LENGTHS_M for one pair of signals."""

    signals: FourPhase
    speed_ms: float

    def experiment(self, alpha: float) -> Experiment:
        return Experiment(self.signals, self.speed_ms, alpha)

    @cached_property
    def closed_s(self) -> Profile:
        return np.array([closed_form(self.signals, self.speed_ms, m).delay_s for m in LENGTHS_M])

    @cached_property
    def dispersed_s(self) -> dict[float, Profile]:
        return {
            alpha: np.array([self.experiment(alpha).delays_s(m).min() for m in LENGTHS_M])
            for alpha in ALPHAS
        }

    @cached_property
    def closed_critical_m(self) -> list[float]:
        return critical_lengths_m(self.signals, self.speed_ms, LENGTHS_M[-1])

    @cached_property
    def dispersed_critical_m(self) -> dict[float, list[float]]:
        return {a: self.experiment(a).critical_lengths_m(LENGTHS_M[-1]) for a in ALPHAS}

    def critical_m(self, order: int) -> list[float]:
        """One critical length by the closed form and by each alpha, where they reach it."""
        found = (self.closed_critical_m, *self.dispersed_critical_m.values())
        return [lengths_m[order] for lengths_m in found if order < len(lengths_m)]

    def impact(self, alpha: float) -> Profile:
        """Dispersion's impact degree: the delay that it adds, over the closed form's greatest."""
        degree: Profile = (self.dispersed_s[alpha] - self.closed_s) / self.closed_s.max()
        return degree

    def greatest_impact(self, alpha: float) -> float:
        return float(self.impact(alpha)[LENGTHS_M <= USUAL_SPACING_M].max())


@dataclass(frozen=True)
class PaperCurves:
    by_cycle: dict[int, Curves]
    by_left_share: dict[float, Curves]


def paper_curves(speed_ms: float) -> PaperCurves:
    return PaperCurves(
        {c: Curves(FourPhase(c, MIDDLE_LEFT_SHARE), speed_ms) for c in CYCLES_S},
        {p: Curves(FourPhase(MIDDLE_CYCLE_S, p), speed_ms) for p in LEFT_SHARES},
    )


@dataclass(frozen=True)
class SimulatedCurves:
    lengths_m: list[int]
    delays_s: dict[Progression, list[Estimate]]
    flagged: bool  # some run had teleports or unserved vehicles

    def means_s(self, progression: Progression) -> Profile:
        return np.array([delay.mean for delay in self.delays_s[progression]])

    @property
    def alternate_gain_s(self) -> Profile:
        return self.means_s(Progression.SIMULTANEOUS) - self.means_s(Progression.ALTERNATE)

    @property
    def critical_m(self) -> list[float]:
        return crossings(self.lengths_m, self.alternate_gain_s)


def simulated_curves(measurements: Iterable[Measurement]) -> SimulatedCurves:
    runs = list(measurements)
    lengths_m = sorted({run.length_m for run in runs})
    delays_s = {}
    for kind in Progression:
        estimates = (
            estimate(run.outcomes[kind].delay_s_per_veh for run in runs if run.length_m == length_m)
            for length_m in lengths_m
        )
        delays_s[kind] = [found for found in estimates if found]
    flagged = any(o.teleports or o.unserved for run in runs for o in run.outcomes.values())
    return SimulatedCurves(lengths_m, delays_s, flagged)
