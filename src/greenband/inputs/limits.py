"""What an input may hold. The upper limits are far above real use."""

from dataclasses import dataclass

PER_CENT = "per cent"
MAX_SIGNALS = 1000
MAX_TABLE_ROWS = 50_000
MAX_TABLE_BYTES = 20_000_000
MAX_COUNTS_BYTES = 300_000_000  # of one text file of interval counts
MAX_SHEET_ROWS = 1_048_576  # of a workbook of counts; a spreadsheet has no more
MAX_YAML_BYTES = 1_000_000
MAX_UTDF_BYTES = 200_000_000
MAX_GREENS = 20  # of one movement in one cycle
MAX_LANES = 12  # on one approach
MAX_LANE_FLOW_VPH = 2400  # a freeway lane's capacity, which no lane at a signal exceeds


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    unit: str

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} {self.unit}"


VOLUME = Range(0, 20_000, "veh/h")
PEDESTRIAN_VOLUME = Range(0, 50_000, "people an hour")
DISTANCE = Range(20, 20_000, "m")
COORDINATE = Range(-50_000_000, 50_000_000, "m")
LATITUDE = Range(-90, 90, "degrees north")
LONGITUDE = Range(-180, 180, "degrees east")
BAY = Range(5, 20_000, "m")
SPEED = Range(5, 130, "km/h")
SATURATION_FLOW = Range(1000, MAX_LANE_FLOW_VPH, "veh/h a lane")
HEAVY = Range(0, 100, PER_CENT)
PEAK_HOUR_FACTOR = Range(0.25, 1, "(the hour's volume over four times its busiest 15 minutes')")
CYCLE = Range(20, 600, "s")
CLOCK = Range(-600, 1200, "s")
GREEN = Range(0.1, 600, "s")
MIN_GREEN = Range(1, 200, "s")
PEDESTRIAN = Range(0, 200, "s")
YELLOW = Range(1, 15, "s")
ALL_RED = Range(0, 30, "s")
CLEARANCE = Range(0, 60, "s")
SHARE = Range(0, 1, "(a fraction of the cycle)")
