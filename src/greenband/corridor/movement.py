"""Directions, turns and paths."""

from __future__ import annotations

from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

_CLOCKWISE = ("NB", "EB", "SB", "WB")


class Turn(StrEnum):
    LEFT = "L"
    THROUGH = "T"
    RIGHT = "R"


class DriveOn(StrEnum):
    """The side of the road that traffic keeps to."""

    RIGHT = "right"
    LEFT = "left"

    @property
    def across(self) -> Turn:
        """The turn that crosses oncoming traffic, and whose lanes U-turns use."""
        return Turn.LEFT if self == DriveOn.RIGHT else Turn.RIGHT

    @property
    def other(self) -> DriveOn:
        return DriveOn.LEFT if self == DriveOn.RIGHT else DriveOn.RIGHT


class Direction(StrEnum):
    """A direction of travel. The EB approach of a signal lies on its west side."""

    EB = "EB"
    WB = "WB"
    NB = "NB"
    SB = "SB"

    def _rotated(self, quarters: int) -> Direction:
        return Direction(_CLOCKWISE[(_CLOCKWISE.index(self) + quarters) % 4])

    @cached_property
    def opposite(self) -> Direction:
        return self._rotated(2)

    def after(self, turn: Turn) -> Direction:
        return self._rotated({Turn.LEFT: -1, Turn.THROUGH: 0, Turn.RIGHT: 1}[turn])

    def onto(self, leaving: Direction) -> Movement:
        """The movement that arrives this way and leaves that way, which is not straight back."""
        return next(movement for movement in self.movements if movement.exit == leaving)

    @cached_property
    def left(self) -> Movement:
        return Movement(f"{self}L")

    @cached_property
    def through(self) -> Movement:
        return Movement(f"{self}T")

    @cached_property
    def right(self) -> Movement:
        return Movement(f"{self}R")

    @cached_property
    def movements(self) -> tuple[Movement, Movement, Movement]:
        """The movements that arrive travelling this way."""
        return (self.left, self.through, self.right)

    @cached_property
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

    @cached_property
    def approach(self) -> Direction:
        return Direction(self[:2])

    @cached_property
    def turn(self) -> Turn:
        return Turn(self[2])

    @cached_property
    def exit(self) -> Direction:
        """The direction of travel after the turn."""
        return self.approach.after(self.turn)

    @cached_property
    def reverse(self) -> Movement:
        """The movement that joins the same two legs the other way."""
        return self.exit.opposite.onto(self.approach.opposite)


class Step(NamedTuple):
    """One movement at one signal. A path is a run of steps over neighbouring signals."""

    signal: str
    movement: Movement
