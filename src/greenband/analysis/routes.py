"""The vehicles of all routes taken together."""

from greenband.analysis.measures import Measure
from greenband.metrics.records import RunMetrics


def _per_vehicle(key: str, label: str, unit: str, decimals: int) -> Measure:
    def read(metrics: RunMetrics) -> float | None:
        driven = [route for route in metrics.routes if route.vehicles]
        vehicles = sum(route.vehicles for route in driven)
        return sum(r.vehicles * getattr(r, key) for r in driven) / vehicles if vehicles else None

    return Measure(key, label, unit, decimals, read)


ROUTE_DELAY = _per_vehicle("delay_s_per_veh", "Delay", "s/veh", 1)
ROUTE_STOPS = _per_vehicle("stops_per_veh", "Stops", "per veh", 2)
ROUTE_SPEED = _per_vehicle("speed_kmh", "Speed", "km/h", 1)  # each route's, weighted by vehicles
ALL_ROUTES = (ROUTE_DELAY, ROUTE_STOPS, ROUTE_SPEED)
