"""Signals with no counts, and counts that cannot be true."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from greenband.corridor import Direction, Signal
from greenband.inputs.limits import MAX_LANE_FLOW_VPH
from greenband.inputs.utdf.notes import Notes


def is_counted(signal: Signal, outbound: Direction) -> bool:
    return any(signal.arriving_vph(direction) for direction in (outbound, outbound.opposite))


def carry_through_traffic(
    signals: Sequence[Signal], outbound: Direction, notes: Notes
) -> tuple[Signal, ...]:
    """An uncounted signal passes the mean of what its nearest counted neighbours send and get."""
    filled = []
    for index, signal in enumerate(signals):
        if not is_counted(signal, outbound):
            before = [other for other in signals[:index] if is_counted(other, outbound)][-1:]
            after = [other for other in signals[index:] if is_counted(other, outbound)][:1]
            for direction, up, down in (
                (outbound, before, after),
                (outbound.opposite, after, before),
            ):
                flows_vph = [other.leaving_vph(direction) for other in up]
                flows_vph += [other.arriving_vph(direction) for other in down]
                signal = _carrying(signal, direction, fmean(flows_vph))
            remark = (
                "the file has no volumes for the street; through traffic is carried from the "
                "neighbours, and no turning or side traffic is added"
            )
            notes.add(signal.id, remark, warning=True)
        filled.append(signal)
    return tuple(filled)


def _carrying(signal: Signal, direction: Direction, flow_vph: float) -> Signal:
    """Where the street ends at a T, its traffic divides evenly between the turns."""
    carriers = direction.movements if direction in signal.approaches else direction.feeders
    present = [movement for movement in carriers if movement in signal.streams]
    if direction.through in present:
        present = [direction.through]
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
