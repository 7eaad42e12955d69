"""A schedule in a few lines, for the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from greenband.corridor import Period, time_of_day


def print_schedule(schedule: Sequence[Period], starts_at_s: int) -> None:
    table = Table("Start", "End", box=box.SIMPLE_HEAD)
    table.add_column("Zones, with their cycles", overflow="fold")
    for period in schedule:
        zones = [
            f"{', '.join(zone)} ({max(period.plan.timing(each).cycle_s for each in zone):g} s)"
            for zone in period.plan.zones
        ]
        times = (time_of_day(starts_at_s + at_s) for at_s in (period.start_s, period.end_s))
        table.add_row(*times, " | ".join(zones))
    Console(markup=False, highlight=False, emoji=False).print(table)
