"""Seeded corridors and grids, for benchmarks and property tests. All data is generated."""

from dataclasses import replace
from itertools import accumulate, pairwise, product
from random import Random
from typing import NamedTuple

from greenband.corridor import (
    Approach,
    Arterial,
    Corridor,
    Direction,
    LeftPhasing,
    Movement,
    Network,
    RightTurn,
    Road,
    Signal,
    Station,
    Step,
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


class _Street(NamedTuple):
    name: str
    ways: tuple[Direction, ...]  # that are open, outbound first
    is_major: bool
    usual_vph: dict[Direction, int]
    position_m: float  # across the grid


def generate_grid(rows: int, columns: int, seed: int, *, one_way: bool = False) -> Network:
    """East-west streets that cross north-south avenues, with a signal at every crossing.

    Signal `R2C3` is where Street 2, counted from the south, meets Avenue 3, counted from the west.
    Odd streets and avenues are the major ones, and protect their left turns where two cross.
    Street 1 is the main street. What leaves one signal arrives at the next, to within rounding.
    `one_way` makes the minor roads one-way, in alternate directions.
    """
    if min(rows, columns) < 1:
        raise ValueError("a grid needs at least one row and one column")
    streets = _parallel_streets("Street", Direction.EB, rows, seed, one_way)
    avenues = _parallel_streets("Avenue", Direction.NB, columns, seed, one_way)
    signals, places_m = {}, {}
    for (row, street), (column, avenue) in product(enumerate(streets), enumerate(avenues)):
        name = f"R{row + 1}C{column + 1}"
        signals[row, column] = _grid_signal(name, street, avenue, Random(f"{seed} {name}"))
        places_m[name] = (avenue.position_m, street.position_m)

    arterials, roads = [], []
    lines = [(each, [signals[r, c].id for c in range(columns)]) for r, each in enumerate(streets)]
    lines += [(each, [signals[r, c].id for r in range(rows)]) for c, each in enumerate(avenues)]
    for street, ids in lines:
        way = street.ways[0]
        ids = ids if way in (Direction.EB, Direction.NB) else ids[::-1]
        if len(ids) > 1:
            arterials.append(Arterial(street.name, tuple(Step(i, way.through) for i in ids)))
        for a, b in pairwise(ids):
            road = Road(a, b, way, way, abs(complex(*places_m[a]) - complex(*places_m[b])))
            roads += [road, road.reverse][: len(street.ways)]

    everywhere = tuple(signals.values())
    grid = Network(
        name=f"generated, {rows} by {columns} signals, seed {seed}",
        outbound=Direction.EB,
        signals=everywhere[:columns],
        distances_m=tuple(b.position_m - a.position_m for a, b in pairwise(avenues)),
        cycle_s=(60, 120),
        speed_kmh=(45, _LIMIT_KMH),
        speed_limit_kmh=_LIMIT_KMH,
        saturation_flow_vphpl=1800,
        other_signals=everywhere[columns:],
        arterials=tuple(arterials),
        places_m=places_m,
    )
    grid = _balanced(replace(grid, stated_links=tuple(map(grid.link_along, roads))))
    return grid.along(arterials[0].path) if arterials else grid


def _parallel_streets(
    kind: str, outbound: Direction, count: int, seed: int, one_way: bool
) -> list[_Street]:
    randoms = [Random(f"{seed} {kind} {index}") for index in range(count)]
    gaps_m = [random.randrange(180, 460, 10) for random in randoms]
    streets = []
    for index, position_m in enumerate(accumulate(gaps_m[:-1], initial=0.0)):
        is_major = index % 2 == 0
        ways: tuple[Direction, ...] = (outbound, outbound.opposite)
        low, high = (550, 900) if is_major else (220, 400)
        usual_vph = {way: randoms[index].randint(low, high) for way in ways}
        if one_way and not is_major:
            ways = (ways[index // 2 % 2],)
        streets.append(_Street(f"{kind} {index + 1}", ways, is_major, usual_vph, position_m))
    return streets


def _grid_signal(signal_id: str, street: _Street, avenue: _Street, random: Random) -> Signal:
    open_ways = (*street.ways, *avenue.ways)
    protected = street.is_major and avenue.is_major
    approaches: dict[Direction, Approach] = {}
    streams: dict[Movement, Stream] = {}
    for way in (direction for direction in Direction if direction in open_ways):
        own = street if way in street.ways else avenue
        turning_vph = {
            m: random.randint(25, 90) for m in (way.left, way.right) if m.exit in open_ways
        }
        volumes_vph = {**turning_vph, way.through: own.usual_vph[way] - sum(turning_vph.values())}
        streams |= {m: Stream(volumes_vph[m]) for m in way.movements if m in volumes_vph}
        bay = ("L",) if way.left in streams else ()
        kerb = "TR" if way.right in streams else "T"
        approaches[way] = Approach(
            (*bay, "T", kerb) if own.is_major else (*bay, kerb),
            _LIMIT_KMH if own.is_major else 40,
            left_bay_m=60 if bay else None,
            left_phasing=LeftPhasing.PROTECTED if protected else LeftPhasing.PERMITTED,
        )
    return Signal(signal_id, approaches, streams)


def _balanced(grid: Network) -> Network:
    """Keep the entering flows and the turning shares, and let all other counts follow."""
    volumes_vph = {name: dict(own) for name, own in grid.volumes_vph.items()}
    change_vph = 1.0
    while change_vph > 0.01:
        change_vph = 0.0
        for link in grid.links:
            sent_vph = sum(volumes_vph[link.upstream].get(m, 0) for m in link.exit.feeders)
            own = volumes_vph[link.downstream]
            movements = [m for m in link.direction.movements if m in own]
            counted_vph = sum(own[m] for m in movements)
            own |= {m: own[m] * sent_vph / counted_vph for m in movements}
            change_vph = max(change_vph, abs(sent_vph - counted_vph))
    return grid.with_volumes(
        {name: {m: round(v) for m, v in own.items()} for name, own in volumes_vph.items()}
    )
