"""How a plan stands against an agency's caps: the model's delay, and the reports' v/c."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from greenband.corridor import Network, SignalTiming, Step
from greenband.traffic.capacity import degrees_of_saturation
from greenband.traffic.prediction import FlowModel
from greenband.traffic.requirements import DECIMALS, DELAY, V_C, Cap, Requirements


class Reading(NamedTuple):
    cap: Cap
    demand: int  # its number among the demands
    value: float

    @property
    def shown(self) -> float:
        return round(self.value, DECIMALS[self.cap.measure])

    @property
    def is_breach(self) -> bool:
        return min(self.value, self.shown) > self.cap.limit


class Delayed(Protocol):
    @property
    def delay_s_per_veh(self) -> float: ...


def read_caps(
    caps: Iterable[Cap],
    street: Network,
    timings: Sequence[SignalTiming],
    movements: Mapping[Step, Delayed],
    demand: int = 0,
) -> list[Reading]:
    """At one demand, for the movements that have traffic in it. Any model may give `movements`."""
    values = {
        DELAY: {step: own.delay_s_per_veh for step, own in movements.items()},
        V_C: {
            Step(timing.id, movement): ratio
            for timing in timings
            for movement, ratio in degrees_of_saturation(
                street.signal(timing.id), timing, street.saturation_flow_vphpl
            ).items()
        },
    }
    return [
        Reading(cap, demand, values[cap.measure].get(cap.step, 0.0))
        for cap in caps
        if street.signal(cap.step.signal).volume_vph(cap.step.movement) > 0
    ]


class CapCheck:
    """Made once, to read many plans."""

    def __init__(self, requirements: Requirements) -> None:
        self.caps = requirements.caps
        self.models = [FlowModel(demand.street) for demand in requirements.demands]

    def readings(self, timings: Sequence[SignalTiming]) -> list[Reading]:
        """Of each cap at each demand, with the flow model's delays."""
        return [
            reading
            for number, model in enumerate(self.models)
            for reading in read_caps(
                self.caps, model.corridor, timings, model.predict(timings).movements, number
            )
        ]

    def breaches(self, timings: Sequence[SignalTiming]) -> list[Reading]:
        """One for each cap that is missed, the furthest over first."""
        return [reading for reading in worst(self.readings(timings)) if reading.is_breach]


def worst(readings: Iterable[Reading]) -> list[Reading]:
    """Each cap's highest reading, in falling order of their shares of the caps."""
    highest: dict[Cap, Reading] = {}
    for reading in sorted(readings, key=lambda each: -each.value / each.cap.limit):
        highest.setdefault(reading.cap, reading)
    return list(highest.values())
