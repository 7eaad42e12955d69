"""The vocabulary: streets, signals, movements, plans and bands. Immutable, and free of I/O."""

from greenband.corridor.movement import Direction, Movement, Step, Turn
from greenband.corridor.plan import (
    Actuation,
    Adaptation,
    Band,
    BandLink,
    Green,
    Period,
    Plan,
    Rules,
    SignalTiming,
    Status,
)
from greenband.corridor.profile import DAY_S, Profile, Volumes, time_of_day
from greenband.corridor.signal import (
    CARS_PER_HEAVY_VEHICLE,
    Approach,
    LeftPhasing,
    RightTurn,
    Signal,
    Stream,
)
from greenband.corridor.street import (
    CAR_LENGTH_M,
    KMH_PER_MS,
    QUEUED_CAR_M,
    STANDSTILL_GAP_M,
    Branch,
    Corridor,
    Link,
    Road,
    Route,
)
from greenband.corridor.transit import Station, Transit

__all__ = [
    "CARS_PER_HEAVY_VEHICLE",
    "CAR_LENGTH_M",
    "DAY_S",
    "KMH_PER_MS",
    "QUEUED_CAR_M",
    "STANDSTILL_GAP_M",
    "Actuation",
    "Adaptation",
    "Approach",
    "Band",
    "BandLink",
    "Branch",
    "Corridor",
    "Direction",
    "Green",
    "LeftPhasing",
    "Link",
    "Movement",
    "Period",
    "Plan",
    "Profile",
    "RightTurn",
    "Road",
    "Route",
    "Rules",
    "Signal",
    "SignalTiming",
    "Station",
    "Status",
    "Step",
    "Stream",
    "Transit",
    "Turn",
    "Volumes",
    "time_of_day",
]
