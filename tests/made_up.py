"""Study results with chosen numbers, for testing what is said about them."""

from dataclasses import replace

from greenband.corridor import (
    Band,
    BandLink,
    Branch,
    Direction,
    Movement,
    Plan,
    Route,
    Station,
    Status,
    Step,
    Transit,
)
from greenband.metrics.records import (
    MovementMetrics,
    RouteMetrics,
    RunMetrics,
    SampledTrack,
    TrajectorySample,
)
from greenband.results import Case, Provenance, Run, StudyResults
from tests.streets import crossroads, street, two_phase_plan

AWKWARD = "=$x^2$ <b>&\"'</script>|_%#{\\ 路口\x07"


def metrics(corridor, delay_s, side_delay_s=20.0, **others):
    """Arterial movements lose a third of `delay_s` at each signal, and the rest `side_delay_s`."""
    movements = tuple(
        MovementMetrics(
            *(signal.id, movement, stream.volume_vph, stream.volume_vph, 0.0),
            round(stream.volume_vph),
            delay_s / 3 if movement.approach in corridor.directions else side_delay_s,
            0.5,
        )
        for signal in corridor.all_signals
        for movement, stream in signal.streams.items()
    )
    routes = tuple(RouteMetrics(r.name, 30, delay_s * 1.5, 1.0, 30.0) for r in corridor.routes)
    plain = RunMetrics(
        *(delay_s, delay_s / 40, delay_s / 2, 1.0, None, None, 0, 0, 1.0, 1000),
        movements=movements,
        routes=routes,
        bus_delay_s_per_veh=delay_s * 2 if corridor.transit else None,
        delay_s_per_person=delay_s * 1.1 if corridor.transit else None,
    )
    return replace(plain, **others)


def case(scheme, delays_s, corridor=None, demand=1.0, scenario="street", **others):
    """A seed for each delay. None is a run that crashed."""
    corridor = corridor or street()
    runs = tuple(
        Run(seed, "failed", reason="SUMO crashed")
        if delay_s is None
        else Run(seed, "ok", metrics(corridor, delay_s, **others))
        for seed, delay_s in enumerate(delays_s, 1)
    )
    plan = two_phase_plan(corridor, [0] * len(corridor.all_signals))
    return Case(scenario, scheme, demand, corridor, plan, runs)


def infeasible(scheme, seeds=3, **others):
    reason = "the green at B is too short"
    runs = tuple(Run(seed, "infeasible", reason=reason) for seed in range(1, seeds + 1))
    plan = Plan(scheme, Status.INFEASIBLE, reason=reason)
    return replace(case(scheme, [], **others), plan=plan, runs=runs)


def study(*cases, baseline=None, **others):
    provenance = Provenance("greenband run it", {"sumo": "1.28.0"}, {"signals.csv": "ab12"})
    results = StudyResults("A study", baseline, 100, 300, "own-speed", cases, {}, provenance)
    return replace(results, **others)


def network(branch="D", route="north"):
    """A, B and C with a bus line, and a route that turns left at B to a signal off the street."""
    path = (Step("A", Movement.EBT), Step("B", Movement.EBL), Step(branch, Movement.NBT))
    return replace(
        street(),
        branches=(Branch(crossroads(branch), "B", Direction.NB, 200),),
        routes=(Route(route, path, 40),),
        transit=Transit((Station("A", Direction.EB, 100, 18),), (36, 45)),
    )


def with_wave(made_up, cars=3):
    """Eastbound bands at 10 m/s for cars and buses, and cars that leave A every 2 s from 100 s."""
    a, b, c = made_up.corridor.arterial_path(Direction.EB)[:3]
    links = (BandLink(a, b, 0, 20, 30), BandLink(b, c, 30, 20, 40, ends_in_stop=True))
    bands = (
        Band("EB", 60, links),
        Band("EB", 60, (BandLink(a, b, 5, 8, 50, dwell_s=18, hold_s=2),), mode="bus"),
    )
    tracks = []
    for car in range(cars):
        start_s = 100 + 2 * car % 100
        inside = start_s % 60 < 20
        for ends, after_s, seconds in (("AB", 0, 30), ("BC", 30, 40)):
            distances_m = tuple(10.0 * second for second in range(seconds))
            tracks.append(
                SampledTrack(car, *ends, start_s + after_s, distances_m, (inside,) * seconds)
            )
    plan = replace(made_up.plan, bands=bands)
    return replace(made_up, plan=plan, trajectories=TrajectorySample(100, 280, tuple(tracks)))
