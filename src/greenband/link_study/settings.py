"""The old place of `greenband.study.link_settings`."""

from greenband.study.link_settings import Settings, points

__all__ = ["Settings", "points"]
