from dataclasses import replace

import numpy as np
import pytest

from greenband.traffic.dispersion import disperse, fit_dispersion
from greenband.traffic.link_benefit import coordination_benefit_s
from greenband.traffic.link_experiment import Experiment, saturated_cycle_s
from greenband.traffic.link_formulas import FourPhase, Progression, progression_delay_s
from tests.streets import street

PLATOON = np.array([0.5] * 20 + [0.0] * 40)


def recurrence(departures, lag, alpha):
    factor, flow, arrivals = 1 / (1 + alpha * lag), 0.0, []
    for t in range(len(departures)):
        flow = factor * (departures[t - lag] if t >= lag else 0) + (1 - factor) * flow
        arrivals.append(flow)
    return arrivals


@pytest.mark.parametrize("alpha", [0, 0.25, 0.9])
def test_dispersion_is_robertsons_recurrence(alpha):
    assert disperse(PLATOON, 25, alpha, cyclic=False) == pytest.approx(
        recurrence(PLATOON, 20, alpha)
    )
    settled = recurrence(np.tile(PLATOON, 30), 80, alpha)[-60:]
    assert disperse(PLATOON, 100, alpha) == pytest.approx(settled, abs=1e-8)


def test_the_fit_recovers_alpha_from_noisy_arrivals():
    arrivals = np.array(recurrence(np.pad(PLATOON, (0, 60)), 32, 0.27))
    noise = np.random.default_rng(1).normal(0, 0.02, 120)
    assert fit_dispersion(PLATOON, arrivals, 40) == 0.27
    assert fit_dispersion(PLATOON, arrivals + noise, 40) == pytest.approx(0.27, abs=0.02)
    with pytest.raises(ValueError, match="need vehicles"):
        fit_dispersion(PLATOON, 0 * arrivals, 40)


def test_without_dispersion_the_experiment_is_the_closed_form():
    signals = FourPhase(80, 7 / 55)  # greens of 30 and 10 s, which whole steps give exactly
    for length_m in range(100, 1000, 70):
        delays_s = Experiment(signals, 10, alpha=0, beta=1).delays_s(length_m)
        expected_s = [progression_delay_s(signals, length_m / 10, kind) for kind in Progression]
        assert delays_s[::40] == pytest.approx(expected_s, abs=1e-6)


def test_dispersion_fills_the_troughs():
    light, heavy = (Experiment(FourPhase(80, 0.15), 11, alpha) for alpha in (0.15, 0.35))
    assert 6 < light.best(440).delay_s < heavy.best(440).delay_s < heavy.best(880).delay_s
    assert heavy.best(440)[2:] == (Progression.ALTERNATE, 40)
    assert heavy.best(880)[2:] == (Progression.SIMULTANEOUS, 0)


def test_the_papers_flows_give_its_cycles():
    cycles_s = [saturated_cycle_s(FourPhase(80, 0.15), flow) for flow in (800, 980, 1070)]
    assert cycles_s == pytest.approx([40, 60, 80], abs=1)


def test_a_link_gains_most_at_half_a_cycle_and_least_when_critical_or_long():
    def benefit_s(length_m):
        return coordination_benefit_s(replace(street([length_m]), cycle_s=(60, 60)), 0)

    half_a_cycle, critical, long = benefit_s(380), benefit_s(580), benefit_s(6000)
    assert half_a_cycle > critical > 1 > long >= 0
