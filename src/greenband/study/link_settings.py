"""What a link-delay study simulates."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    speed_ms: float = Field(11.0, ge=8, le=20)  # the paper gives none; its sites average 11.1
    cycle_s: int = Field(80, ge=60, le=180, multiple_of=2)
    left_share: float = Field(0.15, ge=0.1, le=0.5)
    load: float = Field(0.8, gt=0, le=1)  # a share of the flow that just fills the greens
    lengths_m: tuple[Annotated[int, Field(ge=60, le=5000)], ...] = Field(
        tuple(range(100, 1001, 75)), min_length=2, max_length=1000
    )
    seeds: int = Field(3, ge=1, le=1000)
    warmup_s: int = Field(240, ge=0, le=86400)
    duration_s: int = Field(1200, ge=300, le=86400)


def points(settings: Settings) -> dict[str, dict[str, Any]]:
    """The keyword arguments of `measure` for each job."""
    shared = settings.model_dump(exclude={"lengths_m", "seeds"})
    return {
        f"{length_m}m-seed{seed}": {"length_m": length_m, "seed": seed, **shared}
        for length_m in sorted(settings.lengths_m)
        for seed in range(1, settings.seeds + 1)
    }
