"""From a run's totals to the figures that are reported."""

from collections.abc import Mapping
from math import sqrt

from greenband.corridor import KMH_PER_MS, QUEUED_CAR_M, Corridor
from greenband.corridor.mirror import on_either_side
from greenband.metrics.records import MovementMetrics, RouteMetrics, RunMetrics, SignalMetrics
from greenband.metrics.service import volume_to_capacity
from greenband.metrics.totals import Sum, Totals
from greenband.simulation.window import Window

GEH_LIMIT = 5.0


def geh(simulated_vph: float, count_vph: float) -> float:
    both_vph = simulated_vph + count_vph
    return sqrt(2 * (simulated_vph - count_vph) ** 2 / both_vph) if both_vph else 0.0


@on_either_side
def run_metrics(corridor: Corridor, window: Window, totals: Totals) -> RunMetrics:
    cars, arterial, buses = totals.cars, totals.arterial, totals.buses
    movements = _movement_metrics(_as_counted(corridor, window, totals), window, totals)
    lanes = sum(len(a.lanes) for signal in corridor.all_signals for a in signal.approaches.values())
    covered = _ratio(totals.points_in_band, totals.arterial_points)
    covered_where_coordinated = _ratio(totals.coordinated_points_in_band, totals.coordinated_points)
    unasked_s = arterial.lost_s - totals.advised_loss_s if totals.has_bands else None
    signals = totals.signals.values()
    cycles_s = [signal.cycles_s / signal.cycles for signal in signals if signal.cycles]
    return RunMetrics(
        delay_s_per_veh=_ratio(cars.lost_s, cars.vehicles),
        stops_per_veh=_ratio(cars.stops, cars.vehicles),
        arterial_delay_s_per_km=_ratio(arterial.lost_s, arterial.driven_m / 1000),
        arterial_stops_per_km=_ratio(arterial.stops, arterial.driven_m / 1000),
        band_coverage=covered if totals.has_bands else None,
        coordinated_link_coverage=covered_where_coordinated if totals.has_bands else None,
        drop_out_rate=_ratio(totals.dropped_out, totals.entered_band),
        teleports=totals.teleports,
        unserved=totals.unserved,
        geh_under_5=_ratio(sum(m.geh < GEH_LIMIT for m in movements), len(movements)),
        vehicles=cars.vehicles,
        entry_wait_s_per_veh=_ratio(totals.entry_wait_s, cars.vehicles),
        arterial_speed_kmh=_speed_kmh(arterial),
        mean_queue_m=_ratio(totals.halted_s * QUEUED_CAR_M, window.duration_s * lanes),
        bus_delay_s_per_veh=_ratio(buses.lost_s, buses.vehicles),
        bus_stops_per_veh=_ratio(buses.stops, buses.vehicles),
        bus_nonstop_share=_ratio(totals.nonstop_buses, buses.vehicles),
        delay_s_per_person=_delay_s_per_person(corridor, totals),
        band_speed_delay_s_per_km=_ratio(unasked_s, arterial.driven_m / 1000),
        strict_drop_out_rate=_ratio(totals.strayed, totals.seen_in_band),
        outbound_travel_s=_travel_s(totals.along.get(corridor.outbound, {})),
        inbound_travel_s=_travel_s(totals.along.get(corridor.inbound, {})),
        delay_veh_h_per_h=cars.lost_s / window.duration_s,
        mean_cycle_s=_ratio(sum(cycles_s), len(cycles_s)),
        pedestrian_wait_s=_ratio(
            sum(signal.pedestrians_waited_s for signal in signals),
            sum(signal.pedestrians for signal in signals),
        ),
        signals=tuple(
            SignalMetrics(
                name,
                _ratio(signal.cycles_s, signal.cycles),
                signal.shortest_cycle_s,
                signal.longest_cycle_s,
                signal.pedestrians,
                _ratio(signal.pedestrians_waited_s, signal.pedestrians),
            )
            for name, signal in totals.signals.items()
        ),
        movements=movements,
        routes=tuple(
            RouteMetrics(
                name,
                route.vehicles,
                _ratio(route.lost_s, route.vehicles),
                _ratio(route.stops, route.vehicles),
                _speed_kmh(route),
            )
            for name, route in totals.routes.items()
        ),
    )


def _as_counted(corridor: Corridor, window: Window, totals: Totals) -> Corridor:
    """The flows of the measured time. An imported network's are those of this run's own routes."""
    if not corridor.sumo:
        return corridor.during(window.warmup_s, window.end_s)
    return corridor.with_volumes(
        {
            signal: {m: total.due * 3600 / window.duration_s for m, total in own.items()}
            for signal, own in totals.movements.items()
        }
    )


def _ratio(total: float | None, count: float) -> float | None:
    return total / count if total is not None and count else None


def _travel_s(links: Mapping[str, Sum]) -> float | None:
    """Link by link, since on a long street few cars drive the whole of it."""
    if not links or not all(link.vehicles for link in links.values()):
        return None
    return sum(link.driven_s / link.vehicles for link in links.values())


def _speed_kmh(total: Sum) -> float | None:
    return _ratio(total.driven_m * KMH_PER_MS, total.driven_s)


def _delay_s_per_person(corridor: Corridor, totals: Totals) -> float | None:
    if corridor.transit is None:
        return None
    in_car, in_bus = corridor.transit.persons_per_car, corridor.transit.persons_per_bus
    return _ratio(
        in_car * totals.cars.lost_s + in_bus * totals.buses.lost_s,
        in_car * totals.cars.vehicles + in_bus * totals.buses.vehicles,
    )


def _movement_metrics(
    corridor: Corridor, window: Window, totals: Totals
) -> tuple[MovementMetrics, ...]:
    """Movements with no count are left out: matching a zero says nothing."""
    metrics = []
    for signal in corridor.all_signals:
        own = totals.movements[signal.id]
        ratios = volume_to_capacity(signal, own, corridor.saturation_flow_vphpl)
        for movement, total in own.items():
            count_vph = signal.volume_vph(movement)
            simulated_vph = total.crossings * 3600 / window.duration_s
            if count_vph > 0:
                metrics.append(
                    MovementMetrics(
                        signal.id,
                        movement,
                        count_vph,
                        simulated_vph,
                        geh(simulated_vph, count_vph),
                        total.vehicles,
                        _ratio(total.lost_s, total.vehicles),
                        _ratio(total.stops, total.vehicles),
                        total.green_share,
                        ratios.get(movement),
                        total.queue_95_m,
                        _ratio(total.arrivals_on_green, total.arrivals),
                    )
                )
    return tuple(metrics)
