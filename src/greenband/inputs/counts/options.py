"""What the user may have to say of a set of count files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from greenband.inputs.counts.dates import DateOrder

Clock = Literal["12", "24"]
Compass = Literal["from", "to"]
CLOCKS: tuple[Clock, ...] = get_args(Clock)
COMPASSES: tuple[Compass, ...] = get_args(Compass)


@dataclass(frozen=True)
class CountOptions:
    date_order: DateOrder | None = None
    days: Sequence[str] = ()  # to keep: dates such as 2023-07-11, "weekdays" or "weekends"
    matches: Mapping[str, str] = field(default_factory=dict)  # junction to signal; "" is none
    approaches: Mapping[str, str] = field(default_factory=dict)  # "NE" or "Oak:NE" to "NB"
    clock: Clock | None = None  # for times that say neither AM nor PM
    compass: Compass | None = None  # what a bare "North" means
    asks: bool = True  # or else a plain 4:00 is the morning, with a warning
