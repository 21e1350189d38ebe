"""What jobs share: crews, bays, vessels and spares."""

from typing import Annotated

from pydantic import Field, field_validator

from optimaint.models.fleet.settings.equipment import MOST_PARTS, Choice, Name
from optimaint.models.fleet.settings.times import PositiveTime, Span, Time, value_or_range
from optimaint.protocol.settings import NonNegative, Positive, Settings

_Whole = Annotated[int, Field(ge=0, le=MOST_PARTS)]
_Hour = Annotated[float, Field(ge=0, le=24)]
WholeChoice = int | tuple[int, int]


class Charter(Settings):
    """The resource is hired when there is work for it."""

    mobilisation: Span = 0.0
    """From the call to the arrival."""
    cost: NonNegative = 0.0
    """Paid at the call, for each vessel."""
    length: Annotated[Choice, value_or_range(PositiveTime)]
    """From the arrival until it starts no new job."""
    call_at: Annotated[WholeChoice, value_or_range(Annotated[_Whole, Field(ge=1)])] = 1
    """It is called when this many jobs need it."""


class Resource(Settings):
    """People, bays, tools or vessels, which a job holds while it is worked."""

    name: Name
    """As the tasks' `needs` call it."""
    count: Annotated[WholeChoice, value_or_range(_Whole)] = 1
    """How many there are."""
    capacity: Positive = 1.0
    """What each one offers, such as the seats of a boat."""
    rate: NonNegative = 0.0
    """The cost of each one for each `per`, busy or not. A charter is paid while it is present."""
    per: PositiveTime = 1.0
    """The time that `rate` pays for."""
    shift: tuple[_Hour, _Hour] | None = None
    """The hours of each day between which it works, as in `[7, 19]`, or `[22, 6]` for nights."""
    travel: Time = 0.0
    """Lost at both ends of each opening. With it, jobs start only when a trip arrives."""
    max_wave: Positive | None = None
    """The highest significant wave height in which it works, in m."""
    max_wind: Positive | None = None
    """The highest wind speed in which it works, in m/s."""
    charter: Charter | None = None
    """If it is not there all the time."""

    @field_validator("shift")
    @classmethod
    def _some_hours(cls, shift: tuple[float, float] | None) -> tuple[float, float] | None:
        if shift and (shift[0] == shift[1] or shift == (24, 0)):
            raise ValueError("has no hours. Leave it out for work around the clock")
        return shift

    @property
    def shift_hours(self) -> float:
        return (self.shift[1] - self.shift[0]) % 24 or 24 if self.shift else 24

    @property
    def minds_weather(self) -> bool:
        return self.max_wave is not None or self.max_wind is not None

    @property
    def closes(self) -> bool:
        return self.minds_weather or self.shift_hours < 24

    @property
    def is_vessel(self) -> bool:
        """Whether a wait for it counts as one for a vessel, and not for people."""
        return bool(self.charter or self.travel or self.max_wave)


class Spare(Settings):
    """A stock of parts, reordered one for one."""

    name: Name
    """As the tasks' `spare` calls it."""
    stock: Annotated[WholeChoice, value_or_range(_Whole)]
    """The level that orders restore, and what is on the shelf at the start."""
    lead_time: Span = 0.0
    """From the order to the delivery."""
    holding_cost: NonNegative = 0.0
    """For each part on the shelf and time unit."""
