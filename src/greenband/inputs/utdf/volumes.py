"""Signals with no counts, and counts that cannot be true."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from greenband.corridor import Direction, Movement, Signal
from greenband.inputs.limits import MAX_LANE_FLOW_VPH
from greenband.inputs.utdf.notes import Notes


def is_counted(signal: Signal, outbound: Direction) -> bool:
    return any(signal.arriving_vph(direction) for direction in (outbound, outbound.opposite))


def carry_through_traffic(
    signals: Sequence[Signal], outbound: Direction, notes: Notes, course: Sequence[Movement] = ()
) -> tuple[Signal, ...]:
    """An uncounted signal passes the mean of what its nearest counted neighbours send and get.

    `course` is the movement that follows the street at each signal, unless all go straight.
    """
    forwards = list(course) or [outbound.through] * len(signals)
    backwards = [movement.reverse for movement in forwards]
    counted = [
        index
        for index, (signal, main) in enumerate(zip(signals, forwards, strict=True))
        if is_counted(signal, main.approach) or is_counted(signal, main.exit)
    ]
    filled = list(signals)
    for index in (index for index in range(len(signals)) if counted and index not in counted):
        before = [other for other in counted if other < index][-1:]
        after = [other for other in counted if other > index][:1]
        for mains, up, down in ((forwards, before, after), (backwards, after, before)):
            flows_vph = [signals[other].leaving_vph(mains[other].exit) for other in up]
            flows_vph += [signals[other].arriving_vph(mains[other].approach) for other in down]
            filled[index] = _carrying(filled[index], mains[index], fmean(flows_vph))
        remark = (
            "the file has no volumes for the street; through traffic is carried from the "
            "neighbours, and no turning or side traffic is added"
        )
        notes.add(signals[index].id, remark, warning=True)
    return tuple(filled)


def _carrying(signal: Signal, main: Movement, flow_vph: float) -> Signal:
    """Where the street ends at a T, its traffic divides evenly between the turns."""
    carriers = main.approach.movements if main.approach in signal.approaches else main.exit.feeders
    present = [main] if main in signal.streams else [m for m in carriers if m in signal.streams]
    carried = {
        movement: replace(signal.streams[movement], volume_vph=round(flow_vph / len(present)))
        for movement in present
    }
    return replace(signal, streams={**signal.streams, **carried})


def note_impossible_volumes(signal: Signal, notes: Notes) -> None:
    for movement, stream in signal.streams.items():
        lanes = signal.lane_count(movement)
        if stream.volume_vph > lanes * MAX_LANE_FLOW_VPH:
            remark = (
                f"{movement} has an impossible volume, {stream.volume_vph:g} veh/h on {lanes} "
                "lane(s); nothing will run until it is corrected in signals.csv"
            )
            notes.add(signal.id, remark, warning=True)
