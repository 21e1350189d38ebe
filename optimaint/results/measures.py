"""A metric as people speak of it: money a year, or percent, with only the digits that it earns."""

import math
import re
from dataclasses import dataclass, replace

from optimaint.base.text import is_sign, literal, money, number, place_of, rough, to_place
from optimaint.results.records import Estimate, Quantity, Range, StudyRecord

Interval = Estimate | Range
_MOST_DIGITS = 4
_USUAL_DIGITS = 3


@dataclass(frozen=True)
class Measure:
    """How to write the values of one metric. They come in its own unit, as in the JSON."""

    label: str
    unit: str
    factor: float = 1.0
    currency: str | None = None
    """None for what is not money."""
    percent: bool = False

    @property
    def caption(self) -> str:
        if self.unit.startswith(("a ", "per ", "in ")):
            return f"{self.label} {self.unit}"
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def called(self, label: str) -> "Measure":
        return replace(self, label=label)

    def about(self, value: float, digits: int = _USUAL_DIGITS) -> str:
        """A value that comes without an interval."""
        if self.currency is not None:
            return money(value * self.factor, self.currency, digits)
        return rough(value * self.factor, digits) + ("%" if self.percent else "")

    def with_unit(self, text: str) -> str:
        return f"{text} {self.unit}".strip()

    def mean(self, figure: Interval, exact_digits: int = _MOST_DIGITS) -> str:
        if not _is_exact(figure):
            return self._written(figure.mean, figure)
        if self.percent and 0.9 < figure.mean < 1:
            return self.about(figure.mean, 2 - place_of(100 - 100 * figure.mean, 2))
        return self.about(figure.mean, _USUAL_DIGITS if self.percent else exact_digits)

    def span(self, figure: Interval) -> str:
        """The interval, or nothing for an exact value."""
        if _is_exact(figure):
            return ""
        low, high = self._written(figure.low, figure), self._written(figure.high, figure)
        return f"{low} to {high}" if low != high else f"±{self.about(width(figure) / 2, 1)}"

    def high(self, figure: Interval) -> str:
        """The top of the interval, as `span` writes it."""
        return self.mean(figure) if _is_exact(figure) else self._written(figure.high, figure)

    def phrase(self, figure: Interval) -> str:
        """As in `£39.6m a year (95%: £39.2m to £40.1m)`."""
        text = self.with_unit(self.mean(figure, _USUAL_DIGITS))
        return f"{text} ({note})" if (note := self.note(figure)) else text

    def note(self, figure: Interval) -> str:
        kind = "95% range" if isinstance(figure, Range) else "95%"
        return f"{kind}: {span}" if (span := self.span(figure)) else ""

    def cell(self, figure: Interval | None) -> str:
        """As in `£39.6m (£39.2m to £40.1m)`."""
        if figure is None:
            return ""
        return f"{self.mean(figure)} ({span})" if (span := self.span(figure)) else self.mean(figure)

    def tick(self, value: float, _: object = None) -> str:
        return literal(self.about(value, 8))

    def _written(self, value: float, figure: Interval) -> str:
        value *= self.factor
        if value == 0 or not 1e-5 <= abs(value) < 1e12:
            return self.about(value / self.factor)
        # However wide the interval, a value keeps its first digit, and with it its sign.
        place = min(self._place(figure), place_of(value))
        if self.currency is not None:
            return money(value, self.currency, place=place)
        return to_place(value, place) + ("%" if self.percent else "")

    def _place(self, figure: Interval) -> int:
        """The last place to show: the first or second digit of the interval's width."""
        mean, spread = figure.mean * self.factor, width(figure) * self.factor
        near_full = self.percent and 90 < mean <= 100  # 99.98% is really 0.02%
        size = max(100 - mean, spread / 10) if near_full else abs(mean) or spread
        usual = place_of(size, _USUAL_DIGITS - near_full)
        first = place_of(spread, 2) + 1
        earned = max(min(usual, first), first - 1, place_of(size, _MOST_DIGITS - near_full))
        return earned if near_full or spread > 4 * size else min(earned, place_of(size, 2))


def measure(study: StudyRecord, name: str = "cost") -> Measure:
    """Money and other rates are by the year or for a shorter horizon, if the model knows a year."""
    quantity, cost = study.quantity(name), study.metrics[0]
    if quantity.share:
        return Measure(quantity.label, quantity.unit, 100, percent=True)
    per_time = re.search(r"(?:/|\bper )\s*([^/]+)$", cost.unit)
    currency = _currency(study)
    factor, period = study.per_year, "a year"
    if study.horizon:
        factor, period = study.horizon[0], f"in {study.horizon[1]}"
    if currency is not None and _is_money(quantity, cost, currency):
        if factor:
            return Measure(quantity.label, period, factor, currency)
        rest = cost.unit.removeprefix(currency).strip()
        if not rest or rest.startswith(("/", "per ")):
            return Measure(quantity.label, re.sub(r"^/\s*", "per ", rest), 1, currency)
    elif factor and per_time:
        rate = re.fullmatch(rf"(.*?)\s*(?:/|\bper )\s*{re.escape(per_time[1])}", quantity.unit)
        if rate:
            return Measure(quantity.label, f"{rate[1]} {period}".strip(), factor)
    return Measure(quantity.label, quantity.unit)


def as_computed(figure: Estimate) -> tuple[str, str]:
    """The mean and the interval in the metric's own unit, to check against the JSON."""
    if _is_exact(figure):
        return number(figure.mean, 6), ""
    plain = Measure("", "")
    return plain.mean(figure), plain.span(figure)


def percent(share: float) -> str:
    """Never 0% or 100% for a share that is neither."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:,.0%}"


def _currency(study: StudyRecord) -> str | None:
    """From the cost's unit for a user's model, and for a stored result that records none."""
    first = re.split("/| per ", study.metrics[0].unit)[0]
    return first if study.currency is None and is_sign(first) else study.currency


def _is_money(quantity: Quantity, cost: Quantity, currency: str) -> bool:
    if quantity.name == cost.name or quantity.group == "cause":
        return quantity.unit == cost.unit
    named = "cost" in re.split("[._]", quantity.name)  # a rate may have the same bare unit
    return quantity.unit == cost.unit and (currency in cost.unit if currency else named)


def width(figure: Interval) -> float:
    return figure.high - figure.low


def _is_exact(figure: Interval) -> bool:
    return not 1e-12 * abs(figure.mean) < width(figure) < math.inf
