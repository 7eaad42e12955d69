"""The base of every scheme's options."""

from pydantic import BaseModel, ConfigDict

from greenband.corridor import Corridor


class SchemeOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def check_against(self, corridor: Corridor) -> None:
        """Raise InputError if the options do not fit the street. Called before any work starts."""
