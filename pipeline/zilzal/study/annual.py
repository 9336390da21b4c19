"""The `[annual]` section."""

from typing import Annotated, Literal

from pydantic import Field

from zilzal.study.sections import File, Section

INDICATIVE = "algeria"
"""The `sources` that name the built-in model."""


class Annual(Section):
    """The earthquakes of an average year, and what strengthening is worth."""

    sources: Literal["algeria"] | File | None = None
    """An NRML source model. Without it, the scenarios' `annual_rate`."""
    return_periods: list[Annotated[float, Field(gt=1, le=100_000)]] = [100, 475, 2475]
    discount_rate: float = Field(default=0.03, ge=0, le=0.3)
    life_years: float = Field(default=50, gt=0, le=500)
    magnitude_step: float = Field(default=0.1, ge=0.01, le=1)
    area_spacing_km: float = Field(default=2, gt=0)
    fault_spacing_km: float = Field(default=1, gt=0)
    max_ruptures: int = Field(default=5_000_000, gt=0)
    events: int = Field(default=2000, ge=0)
    """Sampled for the losses by return period. 0 does without them."""
    levels: dict[str, list[Annotated[float, Field(gt=0)]]] = {}
    """By measure, those of the table `annual_hazard`, in place of the usual ones."""
