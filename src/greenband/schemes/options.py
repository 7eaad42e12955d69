"""The base of every scheme's options."""

from pydantic import BaseModel, ConfigDict


class SchemeOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
