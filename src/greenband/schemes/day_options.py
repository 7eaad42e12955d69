"""Options of the schemes that divide a street in space and time."""

from pydantic import Field

from greenband.corridor import Rules
from greenband.schemes.options import SchemeOptions


class DayOptions(SchemeOptions):
    divide_space: bool = True
    threshold: float = Field(default=0.386, ge=0)  # of the correlation, in 1000 veh/h per km²
    must_threshold: float = Field(default=19.3, ge=0)
    periods: int | None = Field(default=None, ge=1, le=288)  # by default, as the counts suggest
    min_period_min: int = Field(default=60, ge=1, le=1440)
    # Above the cycle that a zone needs. None leaves the street's whole range, as the paper does.
    cycle_room: float | None = Field(default=0.25, ge=0, le=30)

    def rules(self) -> Rules:
        return Rules(
            self.divide_space,
            self.threshold,
            self.must_threshold,
            self.periods,
            60 * self.min_period_min,
            self.cycle_room,
        )
