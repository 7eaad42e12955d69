from dataclasses import replace
from statistics import fmean

import pytest

from greenband.errors import InputError
from greenband.inputs.scenario import Scenario
from greenband.report.page import write_report
from greenband.simulation.demand import write_demand
from greenband.simulation.window import Window
from greenband.study.resolve import resolve_study
from greenband.study.spec import spec_of
from greenband.traffic.warmup import filling_s, warmup_warnings
from tests.made_up import case, study
from tests.simulation.helpers import inputs_for, trajectories
from tests.streets import street, two_phase_plan

LONG = street((900,) * 5, through=250, turn=10, side=20)


def resolved(**window):
    spec = spec_of(str, scenarios="long", schemes="isolated", **window)
    return resolve_study(spec, str, "", scenarios=[Scenario("long", LONG, {}, (), ())])


def test_the_street_is_full_after_the_automatic_warm_up_and_not_after_a_third_of_it(tmp_path):
    warmup_s, running = filling_s(LONG), []
    inputs = inputs_for(tmp_path, LONG, [], Window(warmup_s, 600))
    write_demand(LONG, inputs.window, 1, inputs.vehicles)
    plan = two_phase_plan(LONG, (0, 41, 7, 55, 23, 30))
    trajectories(inputs, plan, [lambda api, _: running.append(api.vehicle.getIDCount())])
    steady = fmean(running[warmup_s : warmup_s + 600])
    assert fmean(running[warmup_s - 60 : warmup_s]) > 0.9 * steady
    assert fmean(running[warmup_s // 3 - 60 : warmup_s // 3]) < 0.6 * steady


def test_auto_becomes_seconds_and_a_short_warm_up_is_warned_of(tmp_path):
    assert resolved(warmup_s="Auto").warmup_s == 540  # 324 + 6 * 13.3 + 100 s
    assert warmup_warnings(LONG, 540, 1800) == warmup_warnings(LONG, 0, 86400) == ()
    results = replace(study(case("isolated", [50], LONG)), warmup_s=120)
    write_report(results, tmp_path)
    said = (tmp_path / "report.md").read_text().partition("## Ranking")[0]
    assert "the street takes about 540 s to fill, and the warm-up is 120 s" in said


@pytest.mark.parametrize("value", ["soon", -1, 1.5, True, 10**9])
def test_anything_else_is_refused(value):
    with pytest.raises(InputError, match=r"warmup_s: .* is not a warm-up.* or auto"):
        resolved(warmup_s=value)
