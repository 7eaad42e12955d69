"""Directions, turns and paths. Traffic keeps to the right."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple

_CLOCKWISE = ("NB", "EB", "SB", "WB")


class Turn(StrEnum):
    LEFT = "L"
    THROUGH = "T"
    RIGHT = "R"


class Direction(StrEnum):
    """A direction of travel. The EB approach of a signal lies on its west side."""

    EB = "EB"
    WB = "WB"
    NB = "NB"
    SB = "SB"

    def _rotated(self, quarters: int) -> Direction:
        return Direction(_CLOCKWISE[(_CLOCKWISE.index(self) + quarters) % 4])

    @property
    def opposite(self) -> Direction:
        return self._rotated(2)

    def after(self, turn: Turn) -> Direction:
        return self._rotated({Turn.LEFT: -1, Turn.THROUGH: 0, Turn.RIGHT: 1}[turn])

    @property
    def left(self) -> Movement:
        return Movement(f"{self}L")

    @property
    def through(self) -> Movement:
        return Movement(f"{self}T")

    @property
    def right(self) -> Movement:
        return Movement(f"{self}R")

    @property
    def movements(self) -> tuple[Movement, Movement, Movement]:
        """The movements that arrive travelling this way."""
        return (self.left, self.through, self.right)

    @property
    def feeders(self) -> tuple[Movement, Movement, Movement]:
        """The left, through and right movements that leave travelling this way."""
        return (self.after(Turn.RIGHT).left, self.through, self.after(Turn.LEFT).right)


class Movement(StrEnum):
    EBL = "EBL"
    EBT = "EBT"
    EBR = "EBR"
    WBL = "WBL"
    WBT = "WBT"
    WBR = "WBR"
    NBL = "NBL"
    NBT = "NBT"
    NBR = "NBR"
    SBL = "SBL"
    SBT = "SBT"
    SBR = "SBR"

    @property
    def approach(self) -> Direction:
        return Direction(self[:2])

    @property
    def turn(self) -> Turn:
        return Turn(self[2])

    @property
    def exit(self) -> Direction:
        """The direction of travel after the turn."""
        return self.approach.after(self.turn)


class Step(NamedTuple):
    """One movement at one signal. A path is a run of steps over neighbouring signals."""

    signal: str
    movement: Movement
