"""Seeded corridors of any length, for benchmarks and property tests. All data is generated."""

from dataclasses import replace
from random import Random

from greenband.corridor import (
    Approach,
    Corridor,
    Direction,
    LeftPhasing,
    Movement,
    RightTurn,
    Signal,
    Station,
    Stream,
    Transit,
    Turn,
)

_ARTERIAL = (Direction.EB, Direction.WB)
_SIDE = (Direction.NB, Direction.SB)
_LIMIT_KMH = 55.0


def generate_corridor(
    signals: int,
    seed: int,
    *,
    given_splits: bool = False,
    queues: bool = False,
    irregular: bool = False,
    buses: bool = False,
) -> Corridor:
    """An east-west arterial. A longer one of the same seed begins with the same signals.

    `given_splits` fixes the arterial's splits, as the papers do, and `queues` adds queue
    clearance times. `irregular` adds what real streets have in place of given splits: T junctions,
    one-way legs, shared lanes, every left phasing, pedestrian times and shared controllers.
    Change anything else with `dataclasses.replace`.
    """
    if signals < 1:
        raise ValueError("a corridor needs at least one signal")
    made: list[Signal] = []
    distances_m: list[float] = []
    for index in range(signals):
        random = Random(f"{seed} {index}")
        signal = _crossroads(f"S{index + 1}", random, queues)
        distance_m = random.randrange(180, 720)
        if irregular:
            signal = _irregular(signal, random)
            if made and made[-1].controller is None and random.random() < 0.12:
                made[-1] = replace(made[-1], controller=made[-1].id)
                signal, distance_m = replace(signal, controller=made[-1].id), 120
        elif given_splits:
            signal = _with_splits(signal, random)
        made.append(signal)
        distances_m.append(float(distance_m))
    corridor = Corridor(
        name=f"generated, {signals} signals, seed {seed}",
        outbound=Direction.EB,
        signals=tuple(made),
        distances_m=tuple(distances_m[1:]),
        cycle_s=(80, 120),
        speed_kmh=(45, _LIMIT_KMH),
        speed_limit_kmh=_LIMIT_KMH,
        saturation_flow_vphpl=1800,
    )
    return replace(corridor, transit=_transit(corridor, seed)) if buses else corridor


def _crossroads(signal_id: str, random: Random, queues: bool) -> Signal:
    phasing = LeftPhasing.PROTECTED if random.random() < 0.7 else LeftPhasing.PERMITTED
    approaches = {}
    for direction in _ARTERIAL:
        clearance = random.randint(2, 8) / 100
        approaches[direction] = Approach(
            ("L", "T", "TR"),
            _LIMIT_KMH,
            left_bay_m=80,
            left_phasing=phasing,
            queue_clearance_cycles=clearance if queues else 0.0,
        )
    approaches |= dict.fromkeys(_SIDE, Approach(("L", "TR"), 40, left_bay_m=60))
    through_vph = {Direction.EB: (850, 1100), Direction.WB: (650, 900)}
    streams = {}
    for movement in Movement:
        straight_vph = through_vph.get(movement.approach, (80, 220))
        low, high = straight_vph if movement.turn == Turn.THROUGH else (25, 90)
        streams[movement] = Stream(random.randint(low, high))
    return Signal(signal_id, approaches, streams)


def _with_splits(signal: Signal, random: Random) -> Signal:
    protected = signal.approaches[Direction.EB].left_phasing == LeftPhasing.PROTECTED
    block = random.randint(60, 76) if protected else random.randint(45, 66)
    streams = dict(signal.streams)
    for direction in _ARTERIAL:
        left = random.randint(12, 18) if protected else 0
        for movement, share in ((direction.opposite.left, left), (direction.through, block - left)):
            streams[movement] = replace(streams[movement], split=share / 100)
    return replace(signal, streams=streams)


def _irregular(signal: Signal, random: Random) -> Signal:
    leg = random.choice(_SIDE)  # the leg that this approach arrives on
    no_entry, no_exit = random.choice(
        [(False, False)] * 3 + [(True, True), (True, False), (False, True)]
    )
    kept = [
        movement
        for movement in Movement
        if not (no_entry and movement.approach == leg)
        and not (no_exit and movement.exit == leg.opposite)
    ]
    approaches, streams = {}, {}
    for direction, approach in signal.approaches.items():
        turns = {movement.turn for movement in kept if movement.approach == direction}
        if turns:
            approaches[direction] = _irregular_approach(approach, direction, turns, random)
    for movement in kept:
        walks = movement.turn == Turn.THROUGH and random.random() < 0.4
        streams[movement] = replace(
            signal.streams[movement],
            pedestrian_s=random.randint(120, 220) / 10 if walks else 0.0,
            yellow_s=random.randint(30, 45) / 10,
            all_red_s=random.randint(5, 20) / 10,
        )
    return replace(signal, approaches=approaches, streams=streams)


def _irregular_approach(
    approach: Approach, direction: Direction, turns: set[Turn], random: Random
) -> Approach:
    kinds = [LeftPhasing.PERMITTED, LeftPhasing.PROTECTED, LeftPhasing.PROTECTED_PERMITTED]
    layouts: list[tuple[str, ...]] = [("L", "T", "TR"), ("L", "T", "T", "R")]
    if direction in _SIDE:
        kinds += [LeftPhasing.PERMITTED, LeftPhasing.SPLIT]
        layouts = [("L", "TR"), ("LT", "R"), ("LTR",), ("L", "T", "R")]
    allowed = ("".join(t for t in lane if t in turns) for lane in random.choice(layouts))
    lanes = tuple(lane for lane in allowed if lane)
    rights = [RightTurn.SIGNAL, RightTurn.ON_RED] + [RightTurn.FREE] * ("R" in lanes)
    return replace(
        approach,
        lanes=lanes,
        left_bay_m=approach.left_bay_m if "L" in lanes and len(lanes) > 1 else None,
        left_phasing=random.choice(kinds),
        right_turn=random.choice(rights),
    )


def _transit(corridor: Corridor, seed: int) -> Transit:
    stations = tuple(
        Station(link.upstream, link.direction, link.length_m / 2, dwell_s=18)
        for link in corridor.links
        if Random(f"{seed} {link.upstream} {link.direction}").random() < 0.5
    )
    return Transit(stations, speed_kmh=(40, 50), max_hold_s=10)
