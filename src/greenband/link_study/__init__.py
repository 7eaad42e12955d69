"""The study of link length and delay (Cui et al. 2021): its simulations and its report."""

from collections.abc import Mapping
from pathlib import Path

from greenband.link_study.simulated import Measurement, measure
from greenband.study.link_settings import Settings, points

__all__ = ["Measurement", "Settings", "measure", "points", "write_report"]


def write_report(
    settings: Settings, measurements: Mapping[str, Measurement | None], out_dir: Path
) -> None:
    """`measurements` go by the names of `points`. None is a job that crashed."""
    from greenband.link_study.document import write_study  # jobs that only simulate skip matplotlib

    write_study(settings, measurements, out_dir)
