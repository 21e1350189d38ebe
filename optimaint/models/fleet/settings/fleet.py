"""A fleet study, and the checks that span its tables."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
    field_validator,
    model_validator,
)

from optimaint.base.errors import suggest
from optimaint.base.text import listed, number
from optimaint.models.fleet.settings.access import longest_hours
from optimaint.models.fleet.settings.equipment import MOST_PARTS, Component, Count, Name, Task
from optimaint.models.fleet.settings.logistics import Resource, Spare
from optimaint.models.fleet.settings.roster import Roster, of_like_units
from optimaint.models.fleet.settings.start import Start
from optimaint.models.fleet.settings.times import (
    HOURS,
    PositiveTime,
    ends,
    quantile_of,
    times_in,
    unit_name,
)
from optimaint.models.fleet.settings.weather import Output, Weather
from optimaint.protocol.settings import ModelSettings, NonNegative, Settings, explain

_LISTS: dict[str, type[Settings]] = {
    "components": Component,
    "resources": Resource,
    "spares": Spare,
}
_BY_NAME = {key: TypeAdapter(dict[str, dict[str, kind]]) for key, kind in _LISTS.items()}  # type: ignore[valid-type]
_MONEY = TypeAdapter(NonNegative)
_MOST_FAULTS = 6


def _one_or_twelve(cost: Any) -> Any:
    if not isinstance(cost, list | tuple):
        return _MONEY.validate_python(cost)
    if len(cost) != 12:
        raise ValueError(f"should be one number, or twelve from January on (got {len(cost)})")
    return tuple(map(_MONEY.validate_python, cost))


class FleetSettings(ModelSettings):
    """Like units, each made of components, and what their maintenance shares."""

    time_unit: Name = "hours"
    """The unit of every plain number that is a time. One such as `km` is only a label."""
    horizon: PositiveTime | None = None
    """The time over which the figures are averaged. By default, the long run."""
    units: Count = 1
    """How many like units there are."""
    currency: Annotated[str, Field(max_length=12)] = ""
    """The sign or code of the money, for the results."""
    discount_rate: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """For each year, as a share: 0.05 for 5%."""
    downtime_cost: Annotated[float | tuple[float, ...], BeforeValidator(_one_or_twelve)] = 0.0
    """For each unit that is down and time unit: one number, or twelve by month."""
    setup_cost: NonNegative = 0.0
    """Paid once for the jobs on a unit that overlap or follow each other at once."""
    ageing: Literal["running", "always"] = "running"
    """Whether a sound part ages only while its unit runs."""
    components: Annotated[tuple[Component, ...], Field(min_length=1, max_length=500)]
    """What each unit is made of."""
    resources: Annotated[tuple[Resource, ...], Field(max_length=100)] = ()
    """People, bays and vessels, shared by all units."""
    spares: Annotated[tuple[Spare, ...], Field(max_length=500)] = ()
    """Stocks, shared by all units."""
    weather: Weather | None = None
    """The record that `max_wave`, `max_wind` and `output` need."""
    output: Output | None = None
    """Prices the downtime by the wind, on top of `downtime_cost`."""
    start: Start | None = None
    """Today's ages and states. By default, all parts start new on 1 January."""

    @property
    def hour(self) -> float | None:
        """An hour in the study's unit. None if that unit is only a label."""
        return 1 / HOURS[self.time_unit] if self.time_unit in HOURS else None

    @property
    def year(self) -> float | None:
        """A year in the study's unit. None if that unit is only a label."""
        return HOURS["years"] / HOURS[self.time_unit] if self.time_unit in HOURS else None

    @property
    def discount(self) -> float:
        """The continuous rate of discount, for each time unit."""
        return math.log1p(self.discount_rate) / (self.year or 1)

    @property
    def roster(self) -> Roster:
        """With the next three, all that knows which units have which components."""
        return of_like_units(self.units, tuple(component.count for component in self.components))

    @property
    def largest_unit(self) -> int:
        """The most parts that one unit has."""
        return sum(component.count for component in self.components)

    def count_of(self, component: Component) -> int:
        """Its parts in the whole fleet."""
        return self.units * component.count

    @property
    def parts(self) -> int:
        return sum(map(self.count_of, self.components))

    @property
    def seasonal(self) -> bool:
        """Whether the time of year matters."""
        return self.weather is not None or isinstance(self.downtime_cost, tuple)

    def sample(self) -> Self:
        """What must be simulated for the means: one unit, if all are alike and share nothing."""
        from_register = self.start and self.start.rows and (self.horizon or self.discount_rate)
        if self.units == 1 or self.resources or self.spares or from_register:
            return self
        start = self.start and self.start.model_copy(update={"rows": None})
        return self.model_copy(update={"units": 1, "start": start})

    @field_validator("time_unit")
    @classmethod
    def _one_spelling(cls, unit: str) -> str:
        return unit_name(unit)

    @model_validator(mode="wrap")
    @classmethod
    def _in_its_own_unit(cls, values: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(values, Mapping):
            return validate(values)
        with times_in(unit_name(str(values.get("time_unit", "hours")))):
            settings = validate({k: _parsed_by_name(k, given) for k, given in values.items()})
        if faults := list(settings._faults()) or list(settings._access_faults()):
            raise ValueError("\n".join(f"{key}: {why}" for key, why in faults[:_MOST_FAULTS]))
        return settings

    def _faults(self) -> Iterator[tuple[str, str]]:
        if self.parts > MOST_PARTS:
            yield "units", f"the fleet has {self.parts:,} parts, and the limit is {MOST_PARTS:,}"
        yield from self._doubled_names()
        resources = {resource.name: resource for resource in self.resources}
        spares = {spare.name: spare for spare in self.spares}
        for component in self.components:
            supply_faults = self._supply_faults(component, resources, spares)
            for key, reason in (*component.faults(), *supply_faults):
                yield f"components.{component.name}.{key}", reason
        for resource in self.resources:
            for key, reason in self._resource_faults(resource):
                yield f"resources.{resource.name}.{key}", reason
        if self.output and (lack := self._weather_lacks("wind")):
            yield "output", lack
        yield from self._calendar_faults()

    def _doubled_names(self) -> Iterator[tuple[str, str]]:
        for key in _LISTS:
            names = Counter(item.name for item in getattr(self, key))
            for name in sorted(name for name, count in names.items() if count > 1):
                yield f"{key}.{name}.name", "is given twice"

    def _calendar_faults(self) -> Iterator[tuple[str, str]]:
        by_calendar = {
            "discount_rate": self.discount_rate,
            "downtime_cost": isinstance(self.downtime_cost, tuple),
            "weather": self.weather,
            **{f"resources.{r.name}.shift": r.shift for r in self.resources},
        }
        for key in (key for key, given in by_calendar.items() if given and self.year is None):
            yield key, f"goes by the calendar, and the time_unit, {self.time_unit}, is no time"

    def most_jobs(self, resource: str) -> int:
        """How many jobs can need a resource at once."""
        if all(known.name != resource for known in self.resources):
            return 0
        return sum(
            self.count_of(component)
            for component in self.components
            if any(resource in task.needs for task in component.tasks.values())
        )

    def closing(self, task: Task) -> tuple[Resource, ...]:
        """Those of a task's resources that are not always open."""
        return tuple(r for r in self.resources if r.name in task.needs and r.closes)

    def longest_window(self, task: Task) -> float:
        """The most time that a job of this task can ever be worked without a pause."""
        hour = self.hour or 1.0
        return hour * longest_hours(self.closing(task), self.weather, hour)

    def _access_faults(self) -> Iterator[tuple[str, str]]:
        is_unread = self.weather and self.weather.file
        if is_unread or not any(resource.closes for resource in self.resources):
            return
        for component in self.components:
            for kind, task in component.tasks.items():
                key, longest = f"components.{component.name}.{kind}", self.longest_window(task)
                names = listed([f"'{resource.name}'" for resource in self.closing(task)])
                takes = quantile_of(task.duration, 0.5)
                if longest <= 0:
                    yield key, f"no window can hold it: the longest for {names} is 0 hours"
                elif task.unbroken and takes > longest * (1 + 1e-10):
                    often = "" if isinstance(task.duration, float) else " or more in half its jobs"
                    yield (
                        key,
                        f"no window can hold it: it takes {number(takes)} {self.time_unit} unbroken"
                        f"{often}, and the longest window for {names} is {number(longest)} "
                        f"{self.time_unit}",
                    )

    def _supply_faults(
        self, component: Component, resources: Mapping[str, Resource], spares: Mapping[str, Spare]
    ) -> Iterator[tuple[str, str]]:
        for kind, task in component.tasks.items():
            if task.spare is not None and task.spare not in spares:
                hint = suggest(task.spare, spares) if spares else "Add it under [[spares]]."
                yield f"{kind}.spare", f"unknown spare '{task.spare}'. {hint}"
            for name, amount in task.needs.items():
                if name not in resources:
                    hint = suggest(name, resources) if resources else "Add it under [[resources]]."
                    yield f"{kind}.needs", f"unknown resource '{name}'. {hint}"
                elif amount > (room := ends(resources[name].count)[1] * resources[name].capacity):
                    yield f"{kind}.needs", f"{amount:g} of '{name}', but at most {room:g} are there"

    def _resource_faults(self, resource: Resource) -> Iterator[tuple[str, str]]:
        for series in ("wave", "wind"):
            if getattr(resource, f"max_{series}") and (reason := self._weather_lacks(series)):
                yield f"max_{series}", reason
        if resource.travel and not resource.closes:
            yield "travel", "needs a shift or a weather limit, since a trip starts at an opening"
        most = self.most_jobs(resource.name) if resource.charter else 0
        if resource.charter and 0 < most < ends(resource.charter.call_at)[0]:
            yield "charter.call_at", f"is never reached, since at most {most:,} jobs can need it"

    def _weather_lacks(self, series: str) -> str | None:
        if self.weather is None:
            return "needs a record of the weather: add [weather] with a file"
        if self.weather.file or self.weather.stand_in or getattr(self.weather, f"hourly_{series}"):
            return None
        return f"needs the {series}, and the weather record has none"


def _parsed_by_name(key: str, items: Any) -> Any:
    """A list's items, parsed under their names, so that an error says which one it is about."""
    if key not in _LISTS or not isinstance(items, list | tuple):
        return items
    parsed = []
    for place, item in enumerate(items, 1):
        name = str(item.get("name") or place if isinstance(item, Mapping) else place)
        try:
            parsed.append(_BY_NAME[key].validate_python({key: {name: item}})[key][name])
        except ValidationError as error:
            raise ValueError(explain(error)) from None
    return parsed
