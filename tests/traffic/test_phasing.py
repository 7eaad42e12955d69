from dataclasses import replace

from greenband.corridor import Approach, Direction, Green, LeftPhasing, Movement, RightTurn
from greenband.traffic.phasing import Splits, phasing_of
from tests.streets import crossroads, street

EBL, EBT, WBL, WBT, NBT, SBT = map(Movement, ("EBL", "EBT", "WBL", "WBT", "NBT", "SBT"))
PHASE_S = {EBL: 10, WBT: 40, WBL: 20, EBT: 30, NBT: 30, SBT: 30}


def changed(signal, direction, **values):
    approach = replace(signal.approaches[direction], **values)
    return replace(signal, approaches={**signal.approaches, direction: approach})


def greens(signal, lagging=(), **phase_s):
    splits = Splits(80, 50, PHASE_S | {Movement(key): s for key, s in phase_s.items()})
    return phasing_of(street(), signal).timing(splits, lagging).greens


def test_a_leading_left_delays_the_opposing_through():
    found = greens(crossroads("A", protected=True), lagging={WBL})
    assert (found[EBL], found[WBT]) == ((Green(0, 6, 3, 1),), (Green(10, 36, 3, 1),))
    assert (found[EBT], found[WBL]) == ((Green(0, 26, 3, 1),), (Green(30, 16, 3, 1),))
    assert found[Movement.WBR] == found[WBT]


def test_a_permitted_left_shows_green_as_long_as_the_opposing_through():
    signal = changed(
        crossroads("A", protected=True), Direction.EB, left_phasing=LeftPhasing.PROTECTED_PERMITTED
    )
    assert greens(signal, lagging={WBL})[EBL] == (Green(0, 6, 3, 1), Green(10, 36, 3, 1, False))


def test_split_phasing_runs_the_approaches_one_after_the_other():
    signal = changed(crossroads("A", protected=True), Direction.NB, left_phasing=LeftPhasing.SPLIT)
    found = greens(signal, NBT=18, SBT=12)
    assert found[Movement.SBL] == found[SBT] == (Green(50, 8, 3, 1),)
    assert found[Movement.NBL] == found[NBT] == (Green(62, 14, 3, 1),)


def test_a_protected_left_in_a_shared_lane_runs_split():
    signal = changed(
        crossroads("A"), Direction.NB, lanes=("LT", "R"), left_phasing=LeftPhasing.PROTECTED
    )
    (ring,) = phasing_of(street(), signal).blocks[1]
    assert [phase.key for phase in ring] == [SBT, NBT]


def test_the_stem_of_a_t_turns_left_unopposed():
    signal = crossroads("A", protected=True)
    kept = {m: s for m, s in signal.streams.items() if m.approach != "SB" and m.exit != "NB"}
    approaches = {d: a for d, a in signal.approaches.items() if d != "SB"}
    approaches[Direction.NB] = Approach(("L", "R"), 40)
    found = greens(replace(signal, approaches=approaches, streams=kept), WBT=50)
    assert found[Movement.NBL] == (Green(50, 26, 3, 1, protected=True),)
    assert found[WBT] == (Green(0, 46, 3, 1),)


def test_a_free_right_is_never_held():
    signal = changed(crossroads("A", protected=True), Direction.EB, right_turn=RightTurn.FREE)
    assert greens(signal)[Movement.EBR] == (Green(0, 80, 0, 0, protected=False),)


def test_clearances_and_pedestrian_times_round_up():
    signal = crossroads("A")
    slow = replace(signal.streams[NBT], yellow_s=3.2, all_red_s=1.5, pedestrian_s=17.1)
    phasing = phasing_of(street(), replace(signal, streams={**signal.streams, NBT: slow}))
    phase = phasing.place(NBT)[2]
    assert (phase.min_green_s, phase.yellow_s, phase.all_red_s) == (18, 4, 2)
