"""How PM-BAND's plan on Huaide Road depends on what Ma et al. leave open. Nothing is simulated.

python benchmarks/huaide_plans.py
"""

from dataclasses import replace

from greenband.analysis.plans import bands_of, cycles_s, planned_stops
from greenband.corridor import KMH_PER_MS
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan

OPTIONS = {"ties": "simple", "time_limit_s": 3600}


def held(corridor, cycle_s, speed_ms):
    return replace(corridor, cycle_s=(cycle_s, cycle_s), speed_kmh=(speed_ms * KMH_PER_MS,) * 2)


def speeds_ms(corridor, plan, mode):
    links = [link for band in bands_of(plan, mode) for link in band.links]
    found = [corridor.link_after(link.upstream).length_m / link.running_s for link in links]
    return "-".join(dict.fromkeys(f"{ms:.1f}" for ms in (min(found), max(found))))


def describe(name, corridor, **options):
    plan = make_plan(corridor, "pm-band", OPTIONS | options)
    ends = [(band.name, band.links[-1]) for band in bands_of(plan)]
    breaks = [f"{way} {link.downstream.signal}" for way, link in ends if link.ends_in_stop]
    row = f"{name}: {cycles_s(plan)[0]:g} s, {speeds_ms(corridor, plan, 'car')} m/s"
    row += f", breaks at [{', '.join(breaks)}], {1000 * plan.objective:.0f} veh/h not stopped"
    if corridor.transit:
        row += f"; buses {speeds_ms(corridor, plan, 'bus')} m/s, {planned_stops(plan, 'bus')} stops"
    print(row, flush=True)


def main():
    cars, buses = (load_scenario(name).corridor for name in ("huaide", "huaide-brt"))
    readings = {
        "leading lefts": {},
        "lagging lefts": {"left_turn_order": "lag"},
        "any order": {"left_turn_order": "optimize"},
        "leading lefts, a speed for each link": {"max_pace_change_s_per_m": None},
    }
    for name, changes in readings.items():
        describe(name, replace(cars, **changes))
        status = make_plan(replace(buses, **changes), "maxband", OPTIONS).status
        print(f"  maxband with buses: {status}")
    describe("delay-based ties", cars, ties="predicted")
    describe("printed cycle and speed", held(cars, 110, 13.5))
    describe("2000 veh/h a lane", replace(cars, saturation_flow_vphpl=2000))
    describe("with buses", buses)
    about_12_ms = replace(buses.transit, speed_kmh=(11.95 * KMH_PER_MS, 12.05 * KMH_PER_MS))
    printed = replace(held(buses, 101, 11.5), transit=about_12_ms)
    describe("with buses, printed cycle and speeds", printed)


if __name__ == "__main__":
    main()
