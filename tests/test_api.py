import subprocess
import sys
from dataclasses import replace

import pytest

import greenband
from tests.day.days import with_day
from tests.streets import street
from tests.studies import install_example

SHORT = {"warmup_s": 30, "duration_s": 60}


def test_importing_greenband_loads_nothing_heavy():
    script = "import sys, greenband; print({'pandas', 'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_corridor_built_in_python_meets_a_held_plan(tmp_path):
    corridor = street([300], through=900, protected=True)
    study = {"demand": 1.5, "plans": "hold", "seeds": 1, **SHORT}
    comparison = greenband.compare(corridor, "isolated", out=tmp_path, progress=False, **study)
    base_plan = greenband.plan(corridor, "isolated")
    assert base_plan.signals != greenband.plan(corridor, "isolated", demand=1.5).signals
    direct = greenband.simulate(corridor, base_plan, demand=1.5, seeds=1, **SHORT)
    assert list(comparison.summary.delay_s_per_veh) == list(direct.delay_s_per_veh)
    assert len(comparison.movements) == 2 * 12
    assert comparison.results.held_plan_demand == 1
    assert comparison.report.exists()


def test_timings_have_a_row_for_each_green():
    plan = greenband.plan(street([300]), "isolated")
    row = greenband.timings(plan).set_index(["signal", "movement"]).loc["B", "EBT"]
    assert row.green_s == plan.timing("B").greens["EBT"][0].green_s


def test_timings_cover_every_period_of_a_schedule():
    corridor = with_day(street([300], through=900), [0.1, 0.1, 1, 1], interval_s=3600)
    options = {"periods": 2, "scheme_options": {"ties": "simple"}}
    plan = greenband.plan(corridor, "time-of-day", **options)
    cycles_s = greenband.timings(plan).query("signal == 'B'").groupby(["from_s", "to_s"]).cycle_s
    expected = {(p.start_s, p.end_s): p.plan.timing("B").cycle_s for p in plan.schedule}
    assert len(expected) == 2
    assert cycles_s.first().to_dict() == expected


def test_a_direction_ratio_reaches_the_plan_and_the_vehicles():
    corridor = street([300], through=900, protected=True)
    tidal = corridor.with_direction_ratio(3)
    plan = greenband.plan(corridor, "isolated", direction_ratio=3)
    assert plan.signals == greenband.plan(tidal, "isolated").signals
    assert plan.signals != greenband.plan(corridor, "isolated").signals
    swept = greenband.simulate(corridor, plan, direction_ratio=3, seeds=1, **SHORT)
    direct = greenband.simulate(tidal, plan, seeds=1, **SHORT)
    assert swept.drop(columns="direction_ratio").equals(direct)


def test_mistakes_name_the_argument(tmp_path):
    corridor = street([300])
    with pytest.raises(greenband.InputError, match="Did you mean 'seeds'"):
        greenband.compare(corridor, "isolated", out=tmp_path, seed=3)
    with pytest.raises(greenband.InputError, match="argument plan, signal C"):
        greenband.simulate(street([300, 400]), greenband.plan(corridor, "isolated"))
    with pytest.raises(greenband.InputError, match="no finished study"):
        greenband.read(tmp_path)


def test_the_example_scheme_makes_a_wave_that_saves_stops(tmp_path, monkeypatch):
    install_example(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    corridor = street([400, 300], WBT=100, side=100, turn=20)
    wave = greenband.plan(corridor, "one-way-wave", speed_share=1)
    starts_s = [(t.offset_s + t.greens["EBT"][0].start_s) % t.cycle_s for t in wave.signals]
    assert starts_s == [0, 29, 50]  # 400 m and 700 m at 50 km/h

    together = replace(wave, signals=tuple(replace(t, offset_s=0) for t in wave.signals))
    with_wave, without = (
        greenband.simulate(corridor, plan, seeds=1, warmup_s=60, duration_s=240).iloc[0]
        for plan in (wave, together)
    )
    assert with_wave.arterial_stops_per_km < without.arterial_stops_per_km / 2
