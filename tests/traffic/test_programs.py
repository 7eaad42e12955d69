from dataclasses import replace

import pytest

from greenband.corridor import Movement, Program, Stage, Step
from greenband.traffic.capacity import degrees_of_saturation
from greenband.traffic.programs import (
    exact_stage_durations_s,
    natural_program_cycle_s,
    program_cycle_range_s,
    stage_timing,
)
from greenband.traffic.splits import NoTimingError
from tests.streets import crossroads, staged, street, with_signal


def two_stages(east_vph, north_vph):
    """Through traffic only, in two lanes on the arterial and one on the side street."""
    signal = crossroads("A", through=east_vph, side=north_vph, turn=0)
    lights = [("Gr", 5), ("yr", None), ("rG", 5), ("ry", None)]
    heads = ((Step("A", Movement.EBT),), (Step("A", Movement.NBT),))
    program = Program("A", heads, tuple(Stage(row, 4, min_s) for row, min_s in lights))
    return replace(with_signal(street([]), signal), cycle_s=(30, 120), programs=(program,)), program


def test_two_stages_get_websters_cycle_and_splits():
    network, program = two_stages(1800, 450)  # flow ratios of 0.5 and 0.25
    assert natural_program_cycle_s(network, program) == (1.5 * 8 + 5) / (1 - 0.75)
    assert stage_timing(network, program, 68, 75).durations_s == (40, 4, 20, 4)
    assert stage_timing(network, program, 68, 75).offset_s == 7
    assert stage_timing(*two_stages(1800, 10), 68).durations_s == (55, 4, 5, 4)


def test_a_stage_that_no_traffic_needs_is_lost_time():
    network, program = two_stages(900, 450)  # flow ratios of 0.25 each
    idle = (Stage("rr", 4, min_s=5), Stage("rr", 4))
    program = replace(program, stages=(*program.stages, *idle))
    assert natural_program_cycle_s(network, program) == (1.5 * (8 + 9) + 5) / (1 - 0.5)


@pytest.mark.parametrize("cycle_s", [60, 77, 100])
def test_no_other_stage_lengths_give_a_lower_degree_of_saturation(cycle_s):
    network = staged(street([], through=900, turn=140, side=250), "A")
    (program,) = network.programs

    def worst(durations_s):
        (timing,) = program.signal_timings(replace(program.field_timing, durations_s=durations_s))
        return max(degrees_of_saturation(network.signal("A"), timing, 1800).values())

    others = [
        (main_s, 3, left_s, 3, 2.5, cycle_s - 11.5 - main_s - left_s, 3)
        for left_s in range(5, 15, 2)
        for main_s in range(5, cycle_s - 19 - left_s, 2)
    ]
    assert (
        worst(exact_stage_durations_s(network, program, cycle_s)) < min(map(worst, others)) + 2e-3
    )
    assert stage_timing(network, program, cycle_s).cycle_s == cycle_s


def test_the_cycle_range_holds_every_minimum_or_is_that_of_a_kept_program():
    network = replace(staged(street([]), "A"), cycle_s=(20, 60))
    (program,) = network.programs
    kept = replace(program, kept_because="it has rail signals", offset_s=12)
    assert program_cycle_range_s(network, program) == (29, 60)
    assert program_cycle_range_s(network, kept) == (80, 80)
    assert stage_timing(network, kept, 50) == kept.field_timing
    with pytest.raises(NoTimingError, match="Signal A needs a cycle of 29 s"):
        program_cycle_range_s(replace(network, cycle_s=(20, 25)), program)
