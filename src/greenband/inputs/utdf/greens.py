"""Which phases serve each movement, and the field's green intervals that follow."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from greenband.checker.arcs import TOLERANCE_S, Arc, overlap_s
from greenband.checker.signals import paths_meet
from greenband.control.programmed import joined
from greenband.corridor import Approach, Direction, Green, Movement, RightTurn, Turn
from greenband.inputs.utdf.controllers import Controller
from greenband.inputs.utdf.junction import UNCONTROLLED, Junction

Greens = dict[Movement, tuple[Green, ...]]


@dataclass(frozen=True)
class Service:
    """The phases in use that serve one movement."""

    protected: tuple[str, ...] = ()
    permitted: tuple[str, ...] = ()
    free: bool = False

    @property
    def phases(self) -> tuple[str, ...]:
        return self.protected + self.permitted


def services(
    junction: Junction, approaches: Mapping[Direction, Approach], controller: Controller
) -> dict[Movement, Service]:
    result = {}
    for direction, approach in approaches.items():
        listed = {m: _listed(junction, m, controller) for m in direction.movements}
        for movement in direction.movements:
            lanes = "".join(lane for lane in approach.lanes if movement.turn in lane)
            if not lanes:
                continue
            service = listed[movement]
            if movement.turn == Turn.RIGHT and approach.right_turn == RightTurn.FREE:
                service = Service(free=True)
            elif not service.phases and not service.free:
                service = _borrowed(listed, lanes)
            elif set(lanes) == {"L"} and _has_only_turns(approaches.get(direction.opposite)):
                # Synchro gives such a left its full saturation flow: the opposing right yields.
                service = Service(protected=service.phases, free=service.free)
            result[movement] = service
    return result


def _has_only_turns(approach: Approach | None) -> bool:
    return approach is not None and not any(Turn.THROUGH in lane for lane in approach.lanes)


def _borrowed(listed: Mapping[Movement, Service], lanes: str) -> Service:
    """A movement with no phase runs with the one whose lane it shares, or with its approach."""
    hosts = [movement for movement, service in listed.items() if service.phases]
    hosts.sort(key=lambda host: (host.turn not in lanes, host.turn != Turn.THROUGH))
    return Service(permitted=listed[hosts[0]].phases if hosts else ())


def _listed(junction: Junction, movement: Movement, controller: Controller) -> Service:
    groups = junction.groups_of(movement)
    groups = [group for group in groups if group.lanes or group.volume_vph] or groups

    def in_use(phases: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(phase for phase in phases if phase in controller.phases))

    return Service(
        in_use(phase for group in groups for phase in group.protected),
        in_use(phase for group in groups for phase in group.permitted),
        free=any(UNCONTROLLED in group.phases for group in groups),
    )


def rights_of_way(
    served: Mapping[Movement, Service], controller: Controller
) -> Iterator[tuple[Movement, str, bool]]:
    """Each movement with each of its phases, and whether it is protected there.

    Synchro's "permitted" also marks turns that meet no traffic, and some throughs. Here a green
    gives way exactly when it is a turn that meets traffic with a better claim.
    """
    claims = [
        (_claim(movement, phase in service.protected), movement, phase)
        for movement, service in served.items()
        for phase in service.phases
        if not service.free
    ]
    greens = {number: phase.green for number, phase in controller.phases.items()}
    for claim, movement, phase in claims:
        gives_way = movement.turn != Turn.THROUGH and any(
            other_claim > claim
            and paths_meet(movement, other)
            and together_s(greens[phase], greens[other_phase], controller.cycle_s)
            for other_claim, other, other_phase in claims
        )
        yield movement, phase, not gives_way


def field_greens(served: Mapping[Movement, Service], controller: Controller) -> Greens:
    found: dict[Movement, list[Green]] = {movement: [] for movement in Movement}
    for movement, phase, protected in rights_of_way(served, controller):
        found[movement].append(replace(controller.phases[phase].green, protected=protected))
    for movement, service in served.items():
        if service.free:
            found[movement] = [Green(0, controller.cycle_s, 0, 0, protected=False)]
    return {m: joined(greens, controller.cycle_s) for m, greens in found.items() if greens}


def together_s(one: Green, other: Green, cycle_s: float) -> float:
    """How long two splits run side by side."""
    both_s = overlap_s(Arc(one.start_s, one.split_s), Arc(other.start_s, other.split_s), cycle_s)
    return both_s if both_s > TOLERANCE_S else 0.0


def _claim(movement: Movement, protected: bool) -> int:
    """Throughs come first, then left arrows, right turns and permitted lefts."""
    if movement.turn == Turn.LEFT:
        return 2 if protected else 0
    return 3 if movement.turn == Turn.THROUGH else 1
