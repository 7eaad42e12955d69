"""Small streets and plans that tests build on."""

from dataclasses import replace

from greenband.corridor import (
    Approach,
    Arterial,
    Corridor,
    Direction,
    Green,
    LeftPhasing,
    Movement,
    Plan,
    Program,
    Road,
    Signal,
    SignalTiming,
    Stage,
    Status,
    Step,
    Stream,
)

ARTERIAL = (Direction.EB, Direction.WB)


def crossroads(signal_id, through=600, turn=60, side=150, protected=False, limit_kmh=50, **counts):
    """Four legs: two through lanes and a left bay on the arterial, two lanes on the side street."""
    phasing = LeftPhasing.PROTECTED if protected else LeftPhasing.PERMITTED
    main = Approach(("L", "T", "TR"), limit_kmh, left_bay_m=80, left_phasing=phasing)
    minor = Approach(("L", "TR"), 40, left_bay_m=60)
    streams = {}
    for movement in Movement:
        straight = through if movement.approach in ARTERIAL else side
        streams[movement] = Stream(counts.get(movement, straight if movement.turn == "T" else turn))
    return Signal(signal_id, {d: main if d in ARTERIAL else minor for d in Direction}, streams)


def street(distances_m=(300, 400), limit_kmh=50, **signal_options):
    """Like crossroads named A, B, C, ... from west to east."""
    names = [chr(ord("A") + index) for index in range(len(distances_m) + 1)]
    return Corridor(
        name="test street",
        outbound=Direction.EB,
        signals=tuple(crossroads(name, limit_kmh=limit_kmh, **signal_options) for name in names),
        distances_m=tuple(distances_m),
        cycle_s=(60, 100),
        speed_kmh=(0.85 * limit_kmh, limit_kmh),
        speed_limit_kmh=limit_kmh,
        saturation_flow_vphpl=1800,
    )


def with_signal(corridor, signal):
    signals = tuple(signal if old.id == signal.id else old for old in corridor.signals)
    return replace(corridor, signals=signals)


def two_phase_plan(corridor, offsets_s, cycle_s=60, arterial_green_s=32):
    """The arterial, then the side street, with permitted lefts and 3 + 1 s of clearance."""
    side_start_s = arterial_green_s + 4

    def green(movement):
        protected = movement.turn != "L"
        if movement.approach in corridor.directions:
            return Green(0, arterial_green_s, 3, 1, protected)
        return Green(side_start_s, cycle_s - side_start_s - 4, 3, 1, protected)

    timings = tuple(
        SignalTiming(signal.id, cycle_s, offset_s, {m: (green(m),) for m in signal.streams})
        for signal, offset_s in zip(corridor.all_signals, offsets_s, strict=True)
    )
    zone = tuple(timing.id for timing in timings)
    return Plan("two-phase", Status.HEURISTIC, zones=(zone,), signals=timings)


def block(side_m=300, **signal_options):
    """Four signals round one block: A and B on South Street, C and D north of them."""
    a, b, c, d = (crossroads(name, **signal_options) for name in "ABCD")
    south = replace(street((side_m,)), name="block", signals=(a, b), other_signals=(c, d))
    east, north = Direction.EB, Direction.NB
    sides = {"South": "AB", "North": "CD", "West": "AC", "East": "BD"}
    ways = dict(zip(sides, (east, east, north, north), strict=True))
    roads = [Road(*ends, ways[name], ways[name], side_m) for name, ends in sides.items()]
    return replace(
        south,
        stated_links=tuple(south.link_along(each) for r in roads for each in (r, r.reverse)),
        arterials=tuple(
            Arterial(f"{name} Street", tuple(Step(end, ways[name].through) for end in ends))
            for name, ends in sides.items()
        ),
    )


def staged(network, *groups):
    """The same network, with each group of signals run by a program like those of netconvert.

    The arterial's lefts filter and then have a stage of their own. Side streets get a head start
    of 2.5 s that must be kept, and the eastbound right has a second green beside the northbound.
    """
    columns = {
        ("EBT", "WBT", "WBR"): "Gyrrrrr",
        ("EBR",): "GyrrrGy",
        ("EBL", "WBL"): "ggGyrrr",
        ("NBT", "NBR", "SBT", "SBR"): "rrrrGGy",
        ("NBL", "SBL"): "rrrrrgy",
    }
    times_s = [(33, 5), (3, None), (6, 5), (3, None), (2.5, None), (29.5, 7), (3, None)]
    programs = []
    for group in groups:
        heads = {
            tuple(Step(name, Movement(each)) for each in movements): letters
            for name in group
            for movements, letters in columns.items()
        }
        lights = map("".join, zip(*heads.values(), strict=True))
        stages = tuple(Stage(row, *own_s) for row, own_s in zip(lights, times_s, strict=True))
        programs.append(Program("".join(group), tuple(heads), stages))
    owners = {name: program.id for program in programs for name in program.signals}
    changed = network.with_signals(lambda s: replace(s, controller=owners.get(s.id, s.controller)))
    return replace(changed, programs=tuple(programs))
