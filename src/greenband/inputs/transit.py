"""The bus line of scenario.yaml, with its stations placed on links."""

from pathlib import Path

from greenband.corridor import Corridor, Station, Transit
from greenband.errors import InputError, did_you_mean
from greenband.inputs.settings import StationSettings, TransitSettings


def build_transit(corridor: Corridor, stated: TransitSettings, path: Path) -> Transit:
    for direction in filter(corridor.arterial_path, corridor.directions):
        for signal in corridor.signals:
            if not corridor.has(corridor.main_step(signal.id, direction)):
                problem = f"buses cannot go straight {direction} at signal {signal.id}"
                remedy = "The line runs the whole street: give that movement a count."
                raise InputError(f"{path}, transit", problem, remedy)
    stations: dict[tuple[str, str], Station] = {}
    for number, station in enumerate(stated.stations, 1):
        place = f"{path}, transit, station {number}"
        _check_position(corridor, station, place)
        key = (station.after, station.direction)
        if key in stations:
            problem = f"a second station lies {station.direction} after signal {station.after}"
            raise InputError(place, problem, "Keep one, with the dwell of both.")
        dwell_s = stated.dwell_s if station.dwell_s is None else station.dwell_s
        stations[key] = Station(station.after, station.direction, station.distance_m, dwell_s)
    return Transit(
        stations=tuple(stations.values()),
        speed_kmh=stated.speed_kmh or corridor.speed_kmh,
        min_band_s=stated.min_band_s,
        max_hold_s=stated.max_hold_s,
        headway_s=stated.headway_s,
        persons_per_bus=stated.persons_per_bus,
        persons_per_car=stated.persons_per_car,
    )


def _check_position(corridor: Corridor, station: StationSettings, place: str) -> None:
    if station.after not in corridor.positions_m:
        problem = f"'{station.after}' is not a signal of the main street"
        raise InputError(place, problem, did_you_mean(station.after, corridor.positions_m))
    ways = filter(corridor.arterial_path, corridor.directions)
    leaving = [corridor.main_step(station.after, way).movement.exit for way in ways]
    if station.direction not in leaving:
        remedy = f"Use {' or '.join(leaving)}."
        raise InputError(place, f"buses do not run {station.direction}", remedy)
    link = corridor.link_from(station.after, station.direction)
    if link is None:
        problem = f"no signal follows {station.after} going {station.direction}"
        raise InputError(place, problem, "A station must lie between two signals.")
    if not 0 < station.distance_m < link.length_m:
        problem = f"distance_m {station.distance_m:g} is not on the link to {link.downstream}"
        raise InputError(place, problem, f"Give a distance between 0 and {link.length_m:g} m.")
