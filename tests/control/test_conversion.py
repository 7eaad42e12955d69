"""`SCHEME+actuated`, `SCHEME+fixed`, and the field plans of real streets."""

from dataclasses import replace
from functools import cache

import pytest

from greenband.checker import check_plan
from greenband.control.programmed import programmed_timings, same_lights
from greenband.corridor import Crossing, Detector, Green, Movement, Recall
from greenband.errors import InputError
from greenband.generate import generate_corridor
from greenband.inputs.utdf.importer import import_street
from greenband.schemes.registry import make_plan
from greenband.simulation.layout import Layout
from greenband.simulation.phases import light_state, on_whole_steps, phases
from greenband.storage.records import write_record
from tests.control.scripted import eight_phases, greens, on_maximum_recall, plan_of, run, steps
from tests.inputs.utdf.test_real_files import TEMPE, network
from tests.real_data import DATA
from tests.streets import street, two_phase_plan, with_signal

REAL_STREETS = [
    ("arizona/grand_ave.utdf.csv", "Grand Ave"),
    (TEMPE, "University Drive"),
    ("shallowford/shallowford.utdf.csv", "Shallowford Road"),
]
real = pytest.mark.skipif(not DATA.is_dir(), reason="the published files are not here")


@cache
def imported(file, name):
    return import_street(network(file), name).corridor


def in_the_field(timing):
    junction = street((), protected=True)
    signal = junction.signals[0]
    sides = {d: replace(a, left_phasing="protected") for d, a in signal.approaches.items()}
    junction = with_signal(junction, replace(signal, approaches=sides))
    signals = plan_of(junction, timing).signals
    return replace(junction, field_timing=signals, field_controllers=(timing,))


@pytest.mark.parametrize("seed", range(4))
def test_any_computed_plan_converts_without_changing_a_green(seed):
    corridor = replace(
        generate_corridor(6, seed, irregular=True), left_turn_order=("lead", "lag")[seed % 2]
    )
    fixed, plan = (make_plan(corridor, name) for name in ("isolated", "isolated+actuated"))
    assert (plan.scheme, plan.signals) == ("isolated+actuated", fixed.signals)
    assert check_plan(corridor, plan) == []
    shown = [t for timing in plan.controllers for t in programmed_timings(corridor, timing)]
    assert len(shown) == 6
    assert all(same_lights(timing, fixed.timing(timing.id)) for timing in shown)


def test_phases_get_the_usual_numbers_where_the_field_has_none():
    (timing,) = make_plan(street((), protected=True), "isolated+actuated").controllers
    numbers = {p.number: (p.barrier, p.ring, p.protected[0].movement) for p in timing.phases}
    assert numbers == {
        **{1: (1, 1, "WBL"), 2: (1, 1, "EBT"), 5: (1, 2, "EBL"), 6: (1, 2, "WBT")},
        **{4: (2, 1, "SBT"), 8: (2, 2, "NBT")},
    }
    assert {p.number for p in timing.phases if p.coordinated} == {2, 6}


@pytest.mark.parametrize("seed", range(4))
def test_under_steady_calls_every_protected_green_of_a_new_plan_is_shown(seed):
    corridor = generate_corridor(6, seed, irregular=True)
    plan = make_plan(corridor, "isolated+actuated")
    shown = run(corridor, plan, 400, lambda *_: True)
    for timing in plan.signals:
        for movement, own in timing.greens.items():
            if any(green.protected for green in own):
                assert "G" in shown[timing.id][movement][200:], (timing.id, movement)


def test_a_recalled_phase_without_detectors_gets_one_that_extends_it():
    corridor = in_the_field(replace(eight_phases(p4={"recall": Recall.MINIMUM}), detectors=()))
    shown = run(corridor, make_plan(corridor, "given"), 200, lambda *_: True)
    assert {end - start for start, end in greens(shown["A"]["SBT"])} == {25}


def test_at_a_corner_the_streets_own_turns_are_held():
    corner = replace(street((300,), protected=True), course={"B": Movement.EBL})
    phases = make_plan(corner, "isolated+actuated").controllers[1].phases
    held = {p.protected[-1].movement: p.coordinated for p in phases if p.recall is Recall.MAXIMUM}
    assert held == {"EBL": True, "EBR": True, "SBR": False}


def test_a_new_plan_keeps_the_fields_numbers_detectors_overlaps_and_pedestrians():
    crossing = Crossing("A phase 14", 5, 4, calls_ph=20)
    field = eight_phases(p3={"protected": steps("A", "NBL EBR")}, p4={"crossings": (crossing,)})
    field = replace(
        field,
        phases=tuple(replace(p, number=p.number + 10, passage_s=3.5) for p in field.phases),
        detectors=tuple(
            replace(d, phases=(d.phases[0] + 10,), length_m=7) for d in field.detectors
        ),
    )
    corridor = in_the_field(field)
    plan = make_plan(corridor, "isolated+actuated")
    (timing,) = plan.controllers
    assert timing.cycle_s != field.cycle_s
    assert timing.detectors == field.detectors
    for kept in ("protected", "crossings", "passage_s", "ring", "barrier", "recall"):
        ours, theirs = ({p.number: getattr(p, kept) for p in t.phases} for t in (timing, field))
        assert ours == theirs
    assert check_plan(corridor, plan) == []


def test_a_right_turns_detector_goes_on_calling_the_phase_of_its_arrow():
    field = eight_phases(p3={"protected": steps("A", "NBL EBR")})
    field = replace(field, detectors=(*field.detectors, Detector(*steps("A", "EBR"), (3,))))
    (timing,) = make_plan(in_the_field(field), "isolated+actuated").controllers
    assert timing.detectors == field.detectors


def test_a_crossing_is_on_recall_unless_its_people_were_counted():
    junction = street(())
    signal = junction.signals[0]
    streams = dict(signal.streams)
    streams[Movement.NBT] = replace(streams["NBT"], pedestrian_s=18)
    streams[Movement.SBT] = replace(streams["SBT"], pedestrian_s=18, pedestrians_ph=12)
    plan = make_plan(with_signal(junction, replace(signal, streams=streams)), "isolated+actuated")
    crossings = [c for phase in plan.controllers[0].phases for c in phase.crossings]
    assert sorted((c.time_s, c.calls_ph, c.recall) for c in crossings) == [
        (18, 0, True),
        (18, 12, False),
    ]


def test_given_runs_as_the_field_does_and_given_fixed_is_its_copy(tmp_path):
    corridor = in_the_field(eight_phases())
    given, fixed = (make_plan(corridor, name) for name in ("given", "given+fixed"))
    assert given.controllers == make_plan(corridor, "given+actuated").controllers
    assert given.controllers == corridor.field_controllers
    assert (fixed.control_name, fixed.signals) == (None, corridor.field_timing)
    write_record(tmp_path / "plan.json", given)
    assert make_plan(corridor, "given", {"plan": tmp_path / "plan.json"}) == given
    moved = (replace(given.signals[0], offset_s=9),)
    assert make_plan(replace(corridor, field_timing=moved), "given").controllers == ()
    write_record(tmp_path / "plan.json", replace(given, signals=moved))
    with pytest.raises(InputError, match="not those that its controller is programmed to show"):
        make_plan(corridor, "given", {"plan": tmp_path / "plan.json"})


def test_greens_that_form_no_rings_stay_fixed_and_the_plan_says_so():
    corridor = street((300,))
    plan = two_phase_plan(corridor, (0, 0))
    greens = {**plan.signals[0].greens, Movement.NBT: (Green(39, 10, 3, 1),)}
    field = (replace(plan.signals[0], greens=greens), plan.signals[1])
    plan = make_plan(replace(corridor, field_timing=field), "given+actuated")
    assert [timing.id for timing in plan.controllers] == ["B"]
    assert "Signal A runs as fixed time" in plan.details["warnings"][-1]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("isolated+actuatd", "Did you mean 'actuated'"),
        ("space-time+actuated", "runs its own lights"),
        ("isolatd+fixed", "Did you mean 'isolated'"),
    ],
)
def test_a_mistaken_label_is_named(name, message):
    with pytest.raises(InputError, match=message):
        make_plan(street(), name)


@real
@pytest.mark.parametrize(("file", "name"), REAL_STREETS)
def test_on_maximum_recall_the_field_controllers_show_the_fixed_plan(file, name):
    corridor = imported(file, name)
    plan, layout = on_maximum_recall(make_plan(corridor, "given")), Layout(corridor)
    assert sum(len(timing.signals) for timing in plan.controllers) == len(corridor.signals)
    shown = run(corridor, plan, 520)
    for timing in map(on_whole_steps, make_plan(corridor, "given+fixed").signals):
        cycle = [p.state for p in phases(layout, timing) for _ in range(round(p.duration_s))]
        for now_s in range(520):
            aspects = {m: text[now_s] for m, text in shown[timing.id].items() if text[now_s] != "r"}
            programmed = cycle[round(now_s - timing.offset_s) % len(cycle)]
            assert light_state(layout, timing.id, aspects) == programmed


@real
@pytest.mark.parametrize(("file", "name"), REAL_STREETS)
def test_a_new_plan_runs_on_every_controller_of_a_real_street(file, name):
    corridor = imported(file, name)
    plan = make_plan(corridor, "isolated+actuated")
    assert check_plan(corridor, plan) == []
    for ours, field in zip(plan.controllers, corridor.field_controllers, strict=True):
        laid = [{replace(d, phases=()) for d in timing.detectors} for timing in (field, ours)]
        assert laid[0] <= laid[1]
        assert _called(ours) == _called(field)


def _called(timing):
    return {
        crossing for phase in timing.phases for crossing in phase.crossings if crossing.calls_ph
    }
