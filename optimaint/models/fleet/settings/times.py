"""Times as a study gives them: numbers in its unit, text such as "30 years", or a law."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, TypeAdapter, field_validator, model_validator

from optimaint.base.errors import InputError, suggest
from optimaint.base.text import listed, singular
from optimaint.base.times import MODEL_YEAR, count_named, lengths, time_named
from optimaint.laws import LAWS, Law
from optimaint.protocol.settings import NonNegative, Positive, Settings

HOURS = lengths("hours", MODEL_YEAR)
_TEXT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*?)\s*")
_STUDY_UNIT = ContextVar("time_unit", default="hours")


def unit_name(text: str) -> str:
    """`hours` for any spelling of it, and so on. Any other unit is a label, and stays."""
    return time_named(text, foreign=False) or text.strip()


def same_unit(a: str, b: str) -> bool:
    """Whether two names are of one unit, as `km` and `Kilometres` are."""
    first, second = (count_named(name) or singular(unit_name(name).lower()) for name in (a, b))
    return first.lower().removesuffix("s") == second.lower().removesuffix("s")


def in_unit(text: str, unit: str) -> float:
    """A time such as "30 years" as a number in `unit`."""
    if not (found := _TEXT.fullmatch(text)):
        raise InputError(f'should be a number, or a time such as "30 days" (got {text!r})')
    amount, given = float(found[1]), unit_name(found[2])
    if same_unit(given, unit):
        return amount
    if unit not in HOURS:
        raise InputError(f"{text!r} cannot be converted to the study's time_unit, {unit}")
    if given not in HOURS:
        raise InputError(f"'{given}' is no unit of time. {suggest(given, HOURS)}")
    return amount * HOURS[given] / HOURS[unit]


@contextmanager
def times_in(unit: str) -> Iterator[None]:
    """While a study is parsed, texts at any depth are converted to its unit."""
    token = _STUDY_UNIT.set(unit)
    try:
        yield
    finally:
        _STUDY_UNIT.reset(token)


def converted(value: Any) -> Any:
    """A text as a number in the unit of the study that is being parsed."""
    return in_unit(value, _STUDY_UNIT.get()) if isinstance(value, str) else value


Time = Annotated[NonNegative, BeforeValidator(converted)]
PositiveTime = Annotated[Positive, BeforeValidator(converted)]


class Distribution(Settings):
    """A random time."""

    law: str
    """`weibull`, `exponential`, `lognormal`, `gamma` or `gompertz`."""
    scale: PositiveTime | None = None
    """For `weibull` and `gamma`: a time."""
    shape: Positive | None = None
    """For `weibull`, `gamma` and `gompertz`."""
    mean: PositiveTime | None = None
    """For `exponential`: a time."""
    median: PositiveTime | None = None
    """For `lognormal`: a time."""
    sigma: Positive | None = None
    """For `lognormal`: the standard deviation of the logarithm."""
    rate: Positive | None = None
    """For `gompertz`, whose cumulative hazard is shape·(exp(rate·t) − 1): for each time unit."""

    @field_validator("law")
    @classmethod
    def _known_law(cls, law: str) -> str:
        if law.lower() not in LAWS:
            raise ValueError(f"'{law}' is unknown. {suggest(law, LAWS)}")
        return law.lower()

    @model_validator(mode="after")
    def _its_own_parameters(self) -> Self:
        wanted = [field.name for field in fields(LAWS[self.law])]  # type: ignore[arg-type]
        given = list(self._parameters)
        if set(given) != set(wanted):
            got = listed(given) or "neither"
            hint = ". Give mean = 1/rate" if self.law == "exponential" and "rate" in given else ""
            raise ValueError(f"the {self.law} law takes {listed(wanted)} (got {got}){hint}")
        if not 0 < self.as_law().mean_life() < 1e30:
            raise ValueError(f"this {self.law} law is too extreme: its mean is 0 or beyond 1e30")
        return self

    def as_law(self) -> Law:
        return LAWS[self.law](**self._parameters)

    @property
    def _parameters(self) -> dict[str, float]:
        return {key: value for key, value in vars(self).items() if key != "law" and value}


def _fixed_or_random(fixed: Any) -> BeforeValidator:
    """Picks the side of the union itself, so that an error speaks of that side alone."""
    as_fixed = TypeAdapter(fixed).validate_python
    return BeforeValidator(
        lambda value: (
            Distribution.model_validate(value)
            if isinstance(value, Mapping | Distribution)
            else as_fixed(value)
        )
    )


Span = Annotated[float | Distribution, _fixed_or_random(Time)]
"""A fixed time or a random one."""
PositiveSpan = Annotated[float | Distribution, _fixed_or_random(PositiveTime)]


def mean_of(span: float | Distribution) -> float:
    return span.as_law().mean_life() if isinstance(span, Distribution) else span


def quantile_of(span: float | Distribution, share: float) -> float:
    return float(span.as_law().quantile(share)) if isinstance(span, Distribution) else span


def value_or_range(kind: Any) -> BeforeValidator:
    """For a decision: a value fixes it, and `[low, high]` has it searched."""
    as_value = TypeAdapter(kind).validate_python

    def read(value: Any) -> Any:
        if not isinstance(value, list | tuple):
            return as_value(value)
        if len(value) != 2:
            raise ValueError("should be one value, or [low, high] to have it searched")
        low, high = map(as_value, value)
        if low > high:
            raise ValueError(f"should be [low, high], but {low:g} is above {high:g}")
        return low, high

    return BeforeValidator(read)


def ends(decision: float | tuple[float, float]) -> tuple[float, float]:
    """The lowest and highest value that a study allows for a decision."""
    return decision if isinstance(decision, tuple) else (decision, decision)
