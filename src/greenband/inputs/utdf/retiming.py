"""What a new plan must keep: left-turn phasing, minimum greens, pedestrian times, clearances."""

from collections.abc import Mapping, Sequence

from greenband.corridor import Direction, LeftPhasing, Movement, Stream, Turn
from greenband.inputs import limits
from greenband.inputs.utdf.controllers import Controller, Phase
from greenband.inputs.utdf.greens import Greens, Service, together_s

Served = Mapping[Movement, Service]


def leading_movement(served: Served, direction: Direction) -> Movement | None:
    """The movement whose phase is the approach's own: the through, or a turn at a T."""
    order = (direction.through, direction.left, direction.right)
    return next((m for m in order if m in served and served[m].phases), None)


def left_phasing(
    served: Served, greens: Greens, controller: Controller, direction: Direction
) -> LeftPhasing:
    own, opposing = (leading_movement(served, d) for d in (direction, direction.opposite))
    if own and opposing and any(d.left in served for d in (direction, direction.opposite)):
        pairs = ((a, b) for a in greens[own] for b in greens[opposing])
        if not any(together_s(a, b, controller.cycle_s) for a, b in pairs):
            return LeftPhasing.SPLIT
    left = served.get(direction.left, Service())
    shown = greens.get(direction.left, ())
    if not left.protected or not any(green.protected for green in shown):
        return LeftPhasing.PERMITTED
    if left.permitted or not all(green.protected for green in shown):
        return LeftPhasing.PROTECTED_PERMITTED
    return LeftPhasing.PROTECTED


def timed_streams(
    served: Served, controller: Controller, volumes_vph: Mapping[Movement, float]
) -> dict[Movement, Stream]:
    pedestrians_s = _pedestrian_times_s(served, controller)
    streams = {}
    for movement in served:
        phases = _bounding_phases(served, controller, movement)
        volume_vph = volumes_vph.get(movement, 0.0)
        streams[movement] = Stream(volume_vph)
        if phases:
            streams[movement] = Stream(
                volume_vph,
                min_green_s=_least([p.min_green_s for p in phases], limits.MIN_GREEN),
                pedestrian_s=pedestrians_s.get(movement, 0.0),
                yellow_s=_least([p.green.yellow_s for p in phases], limits.YELLOW),
                all_red_s=_least([p.green.all_red_s for p in phases], limits.ALL_RED),
            )
    return streams


def exclusive_phases(served: Served, controller: Controller) -> list[str]:
    """Phases that run while no vehicle phase does, as for pedestrians alone or trams."""
    vehicular = [controller.phases[p].green for service in served.values() for p in service.phases]
    return [
        number
        for number, phase in controller.phases.items()
        if not any(together_s(phase.green, green, controller.cycle_s) for green in vehicular)
    ]


def _least(values: Sequence[float], allowed: limits.Range) -> float:
    return min(max(min(values), allowed.low), allowed.high)


def _bounding_phases(served: Served, controller: Controller, movement: Movement) -> list[Phase]:
    """A turn with no arrow asks no more than the phases that it rides on."""
    service = served[movement]
    if movement == leading_movement(served, movement.approach):
        return [controller.phases[p] for p in service.protected or service.permitted]
    if movement.turn == Turn.LEFT and service.protected:
        return [controller.phases[p] for p in service.protected]
    directions = [movement.approach]
    if movement.turn == Turn.LEFT:
        directions.append(movement.approach.opposite)
    leaders = filter(None, (leading_movement(served, direction) for direction in directions))
    return [phase for leader in leaders for phase in _bounding_phases(served, controller, leader)]


def _pedestrian_times_s(served: Served, controller: Controller) -> dict[Movement, float]:
    """A crossing goes with the approach that has its phase, or else runs longest beside it."""
    leaders = [m for direction in Direction if (m := leading_movement(served, direction))]
    times_s = dict.fromkeys(leaders, 0.0)
    for number, phase in controller.phases.items():
        hosts = [leader for leader in leaders if number in served[leader].phases]
        # On a shared controller it may be the other junction's crossing.
        if not hosts and len(controller.nodes) == 1:
            beside_s = {
                leader: sum(
                    together_s(phase.green, controller.phases[own].green, controller.cycle_s)
                    for own in served[leader].phases
                )
                for leader in leaders
            }
            longest_s = max(beside_s.values(), default=0.0)
            hosts = [leader for leader in leaders if beside_s[leader] == longest_s > 0][:1]
        for host in hosts:
            times_s[host] = min(max(times_s[host], phase.pedestrian_s), limits.PEDESTRIAN.high)
    return times_s
