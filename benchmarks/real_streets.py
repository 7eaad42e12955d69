"""Import real Synchro files, and drive their field plans in SUMO.

    python benchmarks/real_streets.py DATA field    three streets: teleports and GEH
    python benchmarks/real_streets.py DATA served   the same: are the busy through counts served?
    python benchmarks/real_streets.py DATA city     every long street of Tempe, briefly
    python benchmarks/real_streets.py DATA export   three streets: plans written back and read again

`served` exits 1 if a vehicle is teleported, or if a through movement of 500 veh/h or more that
Synchro puts under v/c 0.95 serves less than 95% of its count. docs/synchro.md says where the files
come from and how DATA is laid out.
"""

import argparse
import sys
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

from greenband.control.programmed import joined
from greenband.corridor import Turn
from greenband.errors import InputError
from greenband.evaluation import evaluate
from greenband.exports.scenario_folder import write_scenario
from greenband.exports.utdf.exporter import export_utdf
from greenband.inputs.review import review_scenario
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.controllers import controller_of
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.junction import read_junction
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.sections import read_utdf
from greenband.inputs.utdf.streets import list_streets, roads_along
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window

TEMPE = "arizona/tempe.utdf.csv"
BULLHEAD = ("arizona/bullhead.utdf.csv", "SR 95")
STREETS = {
    "grand": ("arizona/grand_ave.utdf.csv", "Grand Ave"),
    "university": (TEMPE, "University Drive"),
    "shallowford": ("shallowford/shallowford.utdf.csv", "Shallowford Road"),
}
LONG_STREET_SIGNALS = 5
GEH_LIMIT = 5
EXPORTED = ("given", "multiband", "min-delay", "min-delay+actuated")
BUSY_VPH, UNDER_CAPACITY, SERVED_SHARE = 500, 0.95, 0.95


def imported_scenario(network, street):
    """Through the written folder, as a user gets it."""
    imported = import_street(network, street)
    with TemporaryDirectory() as scratch:
        write_scenario(Path(scratch), imported.corridor, imported.notes)
        return load_scenario(scratch)


def field(data, names, scheme, window, seed):
    for name in names:
        file, street = STREETS[name]
        scenario = imported_scenario(Network(read_utdf(data / file)), street)
        corridor = scenario.corridor
        run = evaluate(corridor, make_plan(corridor, scheme), window, seed)
        print(
            f"{street}: {len(corridor.signals)} signals, {run.teleports} teleports, "
            f"{run.unserved} unserved of {run.vehicles}, GEH under 5 on {run.geh_under_5:.1%} of "
            f"{len(run.movements)} movements, {run.delay_s_per_veh:.1f} s of delay a vehicle"
        )
        saturation = review_scenario(scenario).saturation
        for found in run.movements:
            if found.geh >= GEH_LIMIT:
                print(
                    f"  node {found.signal} {found.movement}: counted {found.count_vph:.0f}, "
                    f"simulated {found.simulated_vph:.0f} veh/h, degree of saturation "
                    f"{saturation[found.signal][found.movement]:.2f}",
                    flush=True,
                )


def synchro_v_c(network, corridor):
    """Of each through movement: its lanes' peak flow over their capacity in the actuated green."""
    utdf, nodes = network.utdf, [signal.id for signal in corridor.signals]
    before = {}
    for road in roads_along(network, nodes):
        before |= {(road[0], road[-1]): road[-2], (road[-1], road[0]): road[1]}
    ratios = {}
    for node in nodes:
        into = [link for link in corridor.links if link.downstream == node]
        arterial = {link.direction: before[link.upstream, node] for link in into}
        controller = controller_of(utdf, node)
        for movement, group in read_junction(network, node, arterial, Notes()).groups:
            flow_vph, saturation_vph, lost_s = (
                utdf.lanes.record(node, name).number(group.column) or 0
                for name in ("Lane Group Flow", "SatFlow", "LostTime")
            )
            phases = [controller.phases[n] for n in set(group.phases) & controller.phases.keys()]
            splits_s = [p.actuated_green_s + p.green.yellow_s + p.green.all_red_s for p in phases]
            if movement.turn == Turn.THROUGH and saturation_vph and phases:
                share = (sum(splits_s) - lost_s) / controller.cycle_s
                ratio = flow_vph / (saturation_vph * share) if share > 0 else inf
                ratios[node, movement] = max(ratio, ratios.get((node, movement), 0))
    return ratios


def served(data, names, scheme, window, seed):
    """Every busy through movement that falls short is listed, whether it is judged or not."""
    passed = True
    for name in names:
        file, street = STREETS[name]
        network = Network(read_utdf(data / file))
        corridor = imported_scenario(network, street).corridor
        v_c = synchro_v_c(network, corridor)
        run = evaluate(corridor, make_plan(corridor, scheme), window, seed)
        shares = {
            (found.signal, found.movement): found.simulated_vph / found.count_vph
            for found in run.movements
            if found.movement.turn == Turn.THROUGH and found.count_vph >= BUSY_VPH
        }
        judged = {step: share for step, share in shares.items() if v_c[step] < UNDER_CAPACITY}
        met = sum(share >= SERVED_SHARE for share in judged.values())
        passed &= met == len(judged) and not run.teleports
        print(
            f"{street}: {met} of {len(judged)} movements serve {SERVED_SHARE:.0%} of their count, "
            f"the least {min(judged.values()):.1%}; {run.teleports} teleports; GEH under 5 on "
            f"{run.geh_under_5:.1%} of all; {run.delay_s_per_veh:.1f} s of delay a vehicle"
        )
        for found in run.movements:
            step = (found.signal, found.movement)
            if shares.get(step, 1) < SERVED_SHARE or found.geh >= GEH_LIMIT:
                synchro = f", Synchro's v/c {v_c[step]:.2f}" if step in v_c else ""
                print(
                    f"  {'miss' if judged.get(step, 1) < SERVED_SHARE else 'also'}: node "
                    f"{found.signal} {found.movement} serves {found.simulated_vph:.0f} of "
                    f"{found.count_vph:.0f} veh/h with {found.delay_s_per_veh or 0:.0f} s of "
                    f"delay{synchro}",
                    flush=True,
                )
    return passed


def city(data, window, seed, piece):
    tempe = Network(read_utdf(data / TEMPE))
    long_streets = [s.name for s in list_streets(tempe) if len(s.signals) >= LONG_STREET_SIGNALS]
    bullhead = (Network(read_utdf(data / BULLHEAD[0])), BULLHEAD[1])
    streets = [*((tempe, name) for name in long_streets), bullhead]
    for network, street in streets[piece[0] - 1 :: piece[1]]:
        try:
            corridor = imported_scenario(network, street).corridor
            plan = make_plan(corridor, "given")
        except InputError as error:
            print(f"{street}: refused. {error}", flush=True)
            continue
        run = evaluate(corridor, plan, window, seed)
        print(
            f"{street}: {len(corridor.signals)} signals, {run.vehicles} vehicles, "
            f"{run.teleports} teleports, {run.unserved} unserved",
            flush=True,
        )


def green_times_s(timings):
    """When each movement's greens begin and end on the clock."""
    return {
        (timing.id, movement): sorted(
            (timing.offset_s + green.start_s + after_s + 1e-6) % timing.cycle_s
            for green in joined(greens, timing.cycle_s)
            for after_s in (0, green.green_s)
            if green.green_s < timing.cycle_s
        )
        for timing in timings
        for movement, greens in timing.greens.items()
    }


def export(data, names):
    for file, street in (STREETS[name] for name in names):
        corridor = imported_scenario(Network(read_utdf(data / file)), street).corridor
        for scheme in EXPORTED:
            plan = make_plan(corridor, scheme)
            with TemporaryDirectory() as scratch:
                copy = Path(scratch, "copy.csv")
                export_utdf(plan, data / file, copy)
                same = copy.read_bytes() == (data / file).read_bytes()
                again = imported_scenario(Network(read_utdf(copy)), street).corridor
            planned, read = green_times_s(plan.signals), green_times_s(again.field_timing)
            worst_s = max(
                abs(one - other)
                for step in planned.keys() | read.keys()
                for one, other in zip(planned[step], read[step], strict=True)
            )
            print(
                f"{street}, {scheme}: {len(planned)} movements, greens within {worst_s:.2f} s"
                f"{'; the file is unchanged' if same else ''}",
                flush=True,
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("part", choices=("field", "served", "city", "export"))
    parser.add_argument("--streets", nargs="+", choices=STREETS, default=list(STREETS))
    parser.add_argument("--scheme", default="given", help="for field and served")
    parser.add_argument("--warmup", type=int, help="seconds; 900, or 0 for city")
    parser.add_argument("--duration", type=int, help="seconds; 3600, or 120 for city")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--piece", type=int, nargs=2, default=(1, 1), metavar=("I", "N"), help="of city's streets"
    )
    given = parser.parse_args()
    warmup_s, duration_s = (0, 120) if given.part == "city" else (900, 3600)
    window = Window(
        warmup_s if given.warmup is None else given.warmup, given.duration or duration_s
    )
    if given.part == "field":
        field(given.data, given.streets, given.scheme, window, given.seed)
    elif given.part == "served":
        sys.exit(0 if served(given.data, given.streets, given.scheme, window, given.seed) else 1)
    elif given.part == "city":
        city(given.data, window, given.seed, given.piece)
    else:
        export(given.data, given.streets)


if __name__ == "__main__":
    main()
