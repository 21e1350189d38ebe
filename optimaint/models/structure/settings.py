"""The structure's settings. The defaults are the IMP-MARL benchmark's, with ten parts."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from optimaint.protocol import Array, ModelSettings, Settings
from optimaint.protocol.settings import NonNegative, Positive

MOST_PARTS = 1_000
MOST_SPARE_PARTS = 100
"""A year's work grows with the number of parts times the number that may fail."""

Years = Annotated[int, Field(ge=1, le=100)]


class Normal(Settings):
    """A normal variable."""

    mean: float
    """The mean."""
    sd: NonNegative
    """The standard deviation; 0 for a fixed value."""


class Crack(Settings):
    """A crack of depth d grows by C·(S·√(πd))^m in each cycle: Paris' law."""

    initial_depth: Positive = 1.0
    """The mean depth in a new part. Depths are exponential."""
    critical_depth: Positive = 20.0
    """A part has failed once its crack is deeper."""
    exponent: Annotated[float, Field(ge=0, le=12)] = 3.5
    """m."""
    cycles: Positive = 1e6
    """N, the stress cycles in a year."""
    log_c: Normal = Normal(mean=-35.2, sd=0.5)
    """ln C, in the units of the depths and the stress. Each new part draws its own."""
    stress: Normal = Normal(mean=70, sd=10)
    """S, the equivalent stress range, times any geometry factor. Each new part draws its own."""

    @model_validator(mode="after")
    def _starts_sound(self) -> Self:
        if self.initial_depth >= self.critical_depth:
            raise ValueError(
                f"initial_depth ({self.initial_depth:g}) must be below critical_depth "
                f"({self.critical_depth:g}), in the same unit"
            )
        if self.stress.mean <= 0:
            raise ValueError("stress.mean must be above 0")
        return self


class Detection(Settings):
    """The chance that an inspection finds a crack of depth d."""

    alpha: Positive = 8.0
    """α, a depth. Without `beta` the chance is 1 − exp(−d/α)."""
    beta: Annotated[float, Field(gt=0, le=20)] | None = None
    """β. With it the chance is Φ((ln d − ln α)/β), the curve that `fit pod` gives."""

    def chance(self, depth: Array) -> Array:
        if self.beta is None:
            return -np.expm1(-depth / self.alpha)
        return special.ndtr(np.log(depth / self.alpha) / self.beta)  # type: ignore[no-any-return]


class Costs(Settings):
    """What each event costs, before discounting."""

    inspection: NonNegative = 1.0
    """Of one part."""
    repair: NonNegative = 20.0
    """Of one part."""
    failure: NonNegative = 10_000.0
    """Of the structure."""


class StructureSettings(ModelSettings):
    """When to inspect and repair the fatigue-prone parts of one structure."""

    parts: Annotated[int, Field(ge=1, le=MOST_PARTS)] = 10
    """How many like parts there are."""
    needed: Annotated[int, Field(ge=1)] = 9
    """The structure stands while this many have not failed. At most 100 below `parts`."""
    policy: Literal["adaptive", "thresholds", "periodic"] = "adaptive"
    """An `adaptive` rule of weighted scores, four plain `thresholds`, or `periodic` inspections."""
    look_ahead: tuple[Years, Years] = (3, 10)
    """The years over which a rule weighs a risk: the short look-ahead, and the long one."""
    life: Annotated[int, Field(ge=2, le=100)] = 30
    """The years of service."""
    discount_rate: Annotated[float, Field(ge=-0.1, lt=1)] = 1 / 19
    """r. Year t has the weight (1 + r)^−t, which by default is 0.95^t."""
    currency: Annotated[str, Field(max_length=20)] = ""
    """The unit of the costs."""
    campaign_cost: NonNegative = 0.0
    """Paid once in each year with any inspection or repair."""
    correlation: Annotated[float, Field(ge=0, le=0.99)] = 0.0
    """Between the first crack depths of any two parts. The correlated benchmark has 0.8."""
    benchmark: bool = False
    """Charge for risk as IMP-MARL does, to compare with its published values."""
    bins: Annotated[int, Field(ge=10, le=64)] = 30
    """How many ranges of depth a belief has. The last means failed."""
    costs: Costs = Costs()
    crack: Crack = Crack()
    detection: Detection = Detection()

    @model_validator(mode="after")
    def _parts_suffice(self) -> Self:
        if self.needed > self.parts:
            left_out = "" if "needed" in self.model_fields_set else ", its default,"
            raise ValueError(
                f"needed = {self.needed}{left_out} is above parts = {self.parts}: "
                "the structure could never stand"
            )
        if self.spare > MOST_SPARE_PARTS:
            raise ValueError(
                f"needed = {self.needed} of {self.parts} parts lets {self.spare} fail, "
                f"and the limit is {MOST_SPARE_PARTS}"
            )
        if self.look_ahead[0] >= self.look_ahead[1]:
            raise ValueError("look_ahead: the first must be shorter than the second")
        return self

    @property
    def spare(self) -> int:
        """How many parts may fail before the structure does."""
        return self.parts - self.needed

    def discounts(self) -> Array:
        """The weight of each year."""
        return np.exp(-math.log1p(self.discount_rate) * np.arange(self.life))
