"""The ring-barrier controller on SUMO's detectors, beside SUMO's own NEMA controller."""

from dataclasses import replace
from xml.etree import ElementTree as ET

import pytest

from greenband.control.conversion import actuated
from greenband.corridor import Control, Period, Recall, Step
from greenband.evaluation import controllers_of, measure, observe
from greenband.schemes.registry import make_plan
from greenband.simulation.demand import write_demand
from greenband.simulation.drivers import write_drivers
from greenband.simulation.layout import Layout
from greenband.simulation.lights_shown import LightsShown
from greenband.simulation.session import SumoFiles, sumo_session
from greenband.simulation.window import Window
from greenband.simulation.xml_files import add, write_xml
from tests.control.scripted import EIGHT, eight_phases, plan_of
from tests.day.test_running import faults, shown_under, unlike_plans
from tests.simulation.helpers import inputs_for, light_states
from tests.streets import street, two_phase_plan
from tests.studies import install_schemes


def loaded(folder, corridor, window):
    inputs = inputs_for(folder, corridor, [], window)
    write_demand(corridor, window, 1, inputs.vehicles)
    return inputs


def nema_green_shares(inputs, timing, folder):
    """SUMO's offset marks the first coordinated green too, and its detectors are 20 m long."""
    layout, root = Layout(inputs.corridor), ET.Element("additional")
    logic = add(root, "tlLogic", id=layout.junction("A"), type="NEMA", programID="n", offset=0)
    parameters = {
        **{"ring1": "1,2,3,4", "ring2": "5,6,7,8", "barrierPhases": "4,8"},
        **{"barrier2Phases": "2,6", "coordinate-mode": "true", "total-cycle-length": 100},
        **{"minRecall": "1,2,3,4,5,6,7,8", "maxRecall": "", "controllerType": "TS2"},
        **{"fixForceOff": str(timing.phases[0].fixed_force_off).lower()},
    }
    for key, value in parameters.items():
        add(logic, "param", key=key, value=value)
    for phase in timing.phases:
        state = "".join(
            "rG"[Step("A", head) in phase.protected] for head in layout.signal_heads("A")
        )
        times = {"minDur": 5, "maxDur": phase.green_s, "vehext": 2, "yellow": 3, "red": 2}
        add(logic, "phase", duration=99, name=phase.number, state=state, **times)
    write_xml(root, folder / "nema.xml")
    write_drivers(inputs.drivers, folder / "drivers.xml", layout)
    lights = LightsShown(layout, inputs.window)
    files = SumoFiles(
        inputs.network, inputs.vehicles, [folder / "drivers.xml", folder / "nema.xml"]
    )
    with sumo_session(files, inputs.seed) as api:
        for now_s in range(1, inputs.window.end_s + 1):
            api.simulationStep()
            lights(api, now_s)
    return lights.green_shares("A")


@pytest.mark.parametrize("fixed", [True, False])
def test_mean_greens_are_those_of_sumos_nema_controller(tmp_path, fixed):
    junction = street((), through=450, turn=70, side=220, protected=True)
    inputs = loaded(tmp_path, junction, Window(200, 3000))
    timing = eight_phases(
        every={"recall": Recall.MINIMUM, "fixed_force_off": fixed},
        **{main: {"recall": Recall.MAXIMUM} for main in ("p2", "p6")},
    )
    timing = replace(timing, detectors=tuple(replace(d, length_m=20) for d in timing.detectors))
    ours = {m.movement: m.green_share for m in measure(inputs, plan_of(junction, timing)).movements}
    theirs = nema_green_shares(inputs, timing, tmp_path)
    keys = [movements.split()[0] for *_, movements in EIGHT.values()]
    assert [100 * ours[key] for key in keys] == pytest.approx(
        [100 * theirs[k] for k in keys], abs=1
    )
    assert 100 * ours["EBT"] > 40  # programmed at 35 s


def test_a_permitted_left_with_no_other_traffic_calls_its_green(tmp_path):
    counts = {f"{d}{turn}": 0 for d in ("NB", "SB") for turn in "LTR"} | {"NBL": 60}
    junction = street((), through=200, **counts)
    plan = actuated(junction, two_phase_plan(junction, (0,)))
    run = measure(loaded(tmp_path, junction, Window(0, 600)), plan)
    left = next(m for m in run.movements if m.movement == "NBL")
    assert (run.unserved, run.teleports, left.vehicles) == (0, 0, 10)
    assert 0.03 < left.green_share < 0.2  # programmed at a third


def test_green_share_and_the_sampled_lights_are_what_sumo_showed(tmp_path):
    corridor = street((300,), through=300)
    inputs = loaded(tmp_path, corridor, Window(60, 240))
    fixed = two_phase_plan(corridor, (0, 20))
    totals, sample = observe(plan=fixed, sample=True, **vars(inputs))
    assert totals.movements["B"]["EBT"].green_share == pytest.approx(32 / 60)
    lights = [
        (x.aspect, x.start_s, x.end_s) for x in sample.lights if x.signal + x.movement == "BEBT"
    ]
    assert lights[:2] == [("G", 80, 112), ("y", 112, 115)]
    plan = actuated(corridor, fixed)
    totals, _ = observe(plan=plan, sample=False, **vars(inputs))
    letters = shown_under(inputs, plan)["B"]["EBT"][60:300]
    assert totals.movements["B"]["EBT"].green_share == letters.count("G") / 240 > 32 / 60


def test_pretimed_controllers_show_what_sumo_shows_for_their_plan(tmp_path):
    corridor = street((300,), protected=True)
    fixed = make_plan(corridor, "maxband", {"ties": "simple"})
    plan = actuated(corridor, fixed)
    plan = replace(
        plan, controllers=tuple(replace(c, mode=c.mode.PRETIMED) for c in plan.controllers)
    )
    inputs = inputs_for(tmp_path, corridor, [], Window(0, 300))
    assert shown_under(inputs, plan) == light_states(inputs, fixed)


def test_an_actuated_schedule_changes_plans_safely_and_finds_each_offset(tmp_path):
    corridor = street((300,), through=300, protected=True)
    plans = unlike_plans(corridor)[:2]
    periods = tuple(Period(n * 450, (n + 1) * 450 + 900 * n, plan) for n, plan in enumerate(plans))
    plan = actuated(corridor, replace(plans[0], schedule=periods))
    inputs = loaded(tmp_path, corridor, Window(0, 1300))
    assert controllers_of(inputs, plan)[0].plan.control_name == "ring-barrier"
    shown, later = shown_under(inputs, plan), light_states(inputs, plans[1])
    for signal in corridor.signals:
        assert faults(signal, shown[signal.id]) == []
        ran, programmed = (letters[signal.id]["EBT"][900:1300] for letters in (shown, later))
        assert {a for a, b in zip(ran, programmed, strict=True) if b == "G"} == {"G"}


HASTY_CONTROL = '''
from greenband.corridor import SignalGroup, Step

NEEDS_COUNTS = False

class start:
    """Asks for the other street in every second that it may."""
    def __init__(self, plan, roadside):
        self.plan, self.lights = plan, roadside.lights
        streams = roadside.street.signal("A").streams
        self.groups = [
            SignalGroup(tuple(Step("A", m) for m in streams if m in own), (), 6, 3, 2)
            for own in plan.control.parameters["stages"]
        ]
        self.service = self.lights.start(self.groups[0], 0)

    def step(self, now_s):
        if now_s >= self.service.start_s:
            self.lights.end(self.service, now_s)
            self.groups.reverse()
            self.service = self.lights.start(self.groups[0], now_s)
'''


def test_a_control_from_another_package_runs_and_is_kept_safe(tmp_path, monkeypatch):
    install_schemes(tmp_path, "hasty", {"hasty": "hasty"}, group="greenband.controls")
    (tmp_path / "hasty.py").write_text(HASTY_CONTROL)
    monkeypatch.syspath_prepend(tmp_path)
    junction = street(())
    control = Control("hasty", {"stages": [["EBT"], ["NBT"]]})
    plan = replace(two_phase_plan(junction, (0,)), control=control)
    shown = shown_under(inputs_for(tmp_path, junction, [], Window(0, 40)), plan)["A"]
    assert shown["EBT"][:23] == "GGGGGGyyy" + "r" * 13 + "G"
    assert shown["NBT"][:22] == "r" * 11 + "GGGGGGyyyrr"
