"""What an agency asks of a plan, beyond little delay."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from greenband.corridor import Network, Program, Signal, SignalTiming, Step

DELAY, V_C = "delay", "v/c"
DECIMALS = {DELAY: 1, V_C: 2}  # a figure that rounds to its cap, as it is printed, meets it


class Demand(NamedTuple):
    """One of the steady demands that a plan must serve."""

    name: str
    street: Network
    share: float  # of the time for which the plan runs


class Cap(NamedTuple):
    step: Step
    measure: str  # DELAY or V_C
    limit: float


@dataclass(frozen=True)
class Requirements:
    """Caps hold at every one of the demands, and name only movements that have traffic."""

    demands: tuple[Demand, ...]
    max_delay_s: Mapping[Step, float] = field(default_factory=dict)
    max_v_c: Mapping[Step, float] = field(default_factory=dict)
    held_signals: frozenset[str] = frozenset()  # whole controllers, which run as in the field
    held_greens_s: Mapping[Step, float] = field(default_factory=dict)  # of the movement's phase

    @property
    def caps(self) -> list[Cap]:
        limits = {DELAY: self.max_delay_s, V_C: self.max_v_c}
        return [Cap(step, key, limit) for key in limits for step, limit in limits[key].items()]

    def held_timings(self, street: Network) -> list[SignalTiming]:
        return [timing for timing in street.field_timing if timing.id in self.held_signals]

    def with_held_greens(self, street: Network) -> Network:
        """The street with those greens fixed, to the nearest second, and those stages kept."""

        def held_signal(signal: Signal) -> Signal:
            streams = dict(signal.streams)
            for movement, stream in signal.streams.items():
                if green_s := self.held_greens_s.get(Step(signal.id, movement)):
                    streams[movement] = replace(stream, fixed_green_s=round(green_s), split=None)
            return replace(signal, streams=streams)

        def held_program(program: Program) -> Program:
            greens = [
                green for step in self.held_greens_s for green in program.greens.get(step, ())
            ]
            kept = {number for green in greens if green.protected for number in green.green}
            stages = (
                replace(stage, min_s=None) if number in kept else stage
                for number, stage in enumerate(program.stages)
            )
            return replace(program, stages=tuple(stages))

        if not self.held_greens_s:
            return street
        programs = tuple(map(held_program, street.programs))
        return replace(street.with_signals(held_signal), programs=programs)
