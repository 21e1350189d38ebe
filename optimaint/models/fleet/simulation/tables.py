"""A study as the kernel's tables: all that is the same for every policy."""

import hashlib
import math
from functools import lru_cache
from typing import Any

import numpy as np

from optimaint.kernels.laws import encode
from optimaint.kernels.records import table
from optimaint.laws import Gamma, Law
from optimaint.models.fleet.settings.access import stretches_of
from optimaint.models.fleet.settings.equipment import TASKS, Component, States, Task
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.roster import Roster
from optimaint.models.fleet.settings.times import Distribution, mean_of
from optimaint.models.fleet.settings.weather import Output, Weather
from optimaint.models.fleet.simulation.state import codes, layout, records
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.ledger import SAME_INSTANT
from optimaint.protocol import Array
from optimaint.protocol.settings import normalised

_FAILING = ("sudden", "delay", "wear", "states", "never")
_STOPS = ("throughout", "while worked", "never")
_PIECES = 32  # of time to a standard deviation of the life, in which wear crosses a level
_NO_TASK = Task()
_NEXT_UNIT, _NEXT_PART = np.uint64(0xA0761D6478BD642F), np.uint64(0xE7037ED1A0B428DB)


def power_of_two(least: float) -> int:
    return 1 << max(math.ceil(least) - 1, 0).bit_length()


def _from_rows(row: type, rows: list[dict[str, Any]]) -> Any:
    names = rows[0] if rows else ()
    return table(row, len(rows), **{name: [values[name] for values in rows] for name in names})


def _label(kind: str, name: str) -> np.uint64:
    """By name, so that a component keeps its random numbers when others come and go."""
    digest = hashlib.blake2b(f"{kind} {name}".encode(errors="replace"), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest))


class Tables:
    """The attributes in `layout.Fleet` that follow from the settings alone."""

    def __init__(self, settings: FleetSettings) -> None:
        self.settings, self._roster = settings, settings.roster
        self._laws: list[tuple[int, float, float]] = []
        self._moves: list[float] = []
        self._needs: list[dict[str, Any]] = []
        self._accounts = int(codes.FLEET_ACCOUNTS)
        self.components, self.tasks = self._components(), self._tasks()
        self.resources, self.spares = self._resources(), self._spares()
        self.stretches, self.first_stretches = self._stretches()
        self.units, self.banks, self.parts = _equipment(
            self._roster,
            tuple(c.name for c in settings.components),
            tuple(c.count - (c.needed or c.count) for c in settings.components),
        )
        self.needs = _from_rows(records.Need, self._needs)
        code, a, b = np.transpose(self._laws)
        self.laws = table(layout.Law, len(code), code=code, a=a, b=b)
        self.moves = table(layout.Number, len(self._moves), value=self._moves)
        self.downtime_costs = table(layout.Number, 12, value=settings.downtime_cost)
        self.energy = _energy(settings.weather, settings.output)
        self.study = self._study()

    def _law(self, span: float | Distribution | Law | None) -> int:
        law = span.as_law() if isinstance(span, Distribution) else span
        self._laws.append(encode(law) if isinstance(law, Law) else (codes.FIXED, law or 0.0, 0.0))
        return len(self._laws) - 1

    def _open_accounts(self, count: int) -> int:
        self._accounts += int(count)
        return self._accounts - int(count)

    def _components(self) -> Any:
        rows, parts = [], np.bincount(self._roster.component)
        _, first_banks = np.unique(self._roster.bank_component, return_index=True)
        for place, component in enumerate(self.settings.components):
            inspection = component.inspection or _NO_TASK
            rows.append(
                {
                    **self._failure(component),
                    "hidden": component.hidden,
                    "age_kept": component.age_kept,
                    "parts": parts[place],
                    "first_bank": first_banks[place],
                    "quick_inspection": component.quick_inspection,
                    "look": mean_of(inspection.duration),
                    "look_stops": component.hidden and inspection.stops != "never",
                    "ageless": component.is_ageless,
                    "stops_unit": component.stops_unit,
                    "account": self._open_accounts(codes.COMPONENT_ACCOUNTS),
                }
            )
        return _from_rows(records.Component, rows)

    def _failure(self, component: Component) -> dict[str, Any]:
        row: dict[str, Any] = {
            "failing": _FAILING.index(component.failing),
            "life": self._law(component.life),
            "delay": self._law(component.delay),
            "failed_stage": 1 if component.failing == "sudden" else 2,
            "period": 0.0,
            "wear_limit": 0.0,
            "halvings": 0,
            "first_move": len(self._moves),
        }
        if wear := component.wear:
            period = 1.5 * wear.time_to(wear.limit)  # most lives end in their first
            gain = self._law(Gamma(wear.shape * period, wear.scale))
            row |= {"period": period, "life": gain, "wear_limit": wear.limit}
            spread = math.sqrt(wear.limit / wear.scale + 0.25) / wear.shape
            row["halvings"] = math.ceil(math.log2(_PIECES * period / spread))
        if states := component.states:
            row |= {"period": states.period, "failed_stage": len(states.transitions) - 1}
            self._moves += _moves(states)
        return row

    def _tasks(self) -> Any:
        settings, rows = self.settings, []
        resources = {resource.name: place for place, resource in enumerate(settings.resources)}
        spares = {spare.name: place for place, spare in enumerate(settings.spares)}
        for component in settings.components:
            for kind, name in enumerate(TASKS):
                task = getattr(component, name) or _NO_TASK
                first_need = len(self._needs)
                self._needs += [
                    {"resource": resources[resource], "amount": amount}
                    for resource, amount in task.needs.items()
                ]
                rows.append(
                    {
                        "kind": kind,
                        "cost": task.cost,
                        "duration": self._law(task.duration),
                        "first_need": first_need,
                        "end_need": len(self._needs),
                        "spare": NONE if task.spare is None else spares[task.spare],
                        "needs_nothing": not task.needs and task.spare is None,
                        "stops": _STOPS.index(task.stops),
                        "fits_up_to": self._fits_up_to(name, task),
                        "detection": task.detection,
                    }
                )
        return _from_rows(records.Task, rows)

    def _fits_up_to(self, kind: str, task: Task) -> float:
        """Rule 10: planned work does not keep its part out over a closing, if it need not."""
        if task.unbroken:
            return math.inf
        if kind == "corrective" or task.stops != "throughout" or not self.settings.closing(task):
            return 0.0
        return self.settings.longest_window(task) * SAME_INSTANT

    def _resources(self) -> Any:
        settings, rows = self.settings, []
        years = settings.weather.years if settings.weather else 1
        for place, resource in enumerate(settings.resources):
            night = (24 - resource.shift_hours) * (settings.hour or 1) + 2 * resource.travel
            charter = resource.charter
            rows.append(
                {
                    "capacity": resource.capacity,
                    "rate": resource.rate / resource.per,
                    "travel": resource.travel,
                    "closes": resource.closes,
                    "night": night if resource.minds_weather else np.inf,
                    "lacking": codes.NO_ROOM if resource.is_vessel else codes.PEOPLE,
                    "first_year": place * (years + 1),
                    "chartered": charter is not None,
                    "mobilisation": self._law(charter.mobilisation if charter else None),
                    "charter_cost": charter.cost if charter else 0.0,
                    "label": _label("resource", resource.name),
                    "account": self._open_accounts(codes.RESOURCE_ACCOUNTS),
                }
            )
        return _from_rows(records.Resource, rows)

    def _stretches(self) -> tuple[Any, Any]:
        weather = self.settings.weather
        years = np.arange((weather.years if weather else 1) + 1)
        begins: list[Any] = [[]]
        ends: list[Any] = [[]]
        firsts: list[int] = []
        count = 0
        for resource in self.settings.resources:
            if not resource.closes:
                firsts.extend(0 * years)
                continue
            stretches = stretches_of(resource, weather)
            firsts.extend(count + np.searchsorted(stretches.year, years))
            begins.append(stretches.begins)
            ends.append(stretches.ends)
            count += len(stretches.year)
        rows = table(
            records.Stretch, count, begins=np.concatenate(begins), ends=np.concatenate(ends)
        )
        return rows, table(layout.Place, len(firsts), index=firsts)

    def _spares(self) -> Any:
        rows = [
            {
                "lead_time": self._law(spare.lead_time),
                "mean_lead_time": mean_of(spare.lead_time),
                "holding_cost": spare.holding_cost,
                "label": _label("spare", spare.name),
                "account": self._open_accounts(codes.SPARE_ACCOUNTS),
            }
            for spare in self.settings.spares
        ]
        return _from_rows(records.Spare, rows)

    def _study(self) -> Any:
        settings = self.settings
        year, price = settings.year or 1.0, settings.output.price if settings.output else 0.0
        years = settings.weather.years if settings.weather else 1
        power = self.energy["value"].reshape(years, -1)[:, -1:].sum() / (years * year)
        return table(
            layout.Study,
            1,
            units=len(self.units),
            banks=len(self.banks),
            parts=len(self.parts),
            components=len(settings.components),
            resources=len(settings.resources),
            spares=len(settings.spares),
            always_ageing=settings.ageing == "always",
            setup_cost=settings.setup_cost,
            discount=settings.discount,
            horizon=settings.horizon or np.inf,
            mean_loss=np.mean(settings.downtime_cost) + price * power,
            mean_power=power,
            price=price,
            has_output=settings.output is not None,
            seasonal=settings.output is not None or isinstance(settings.downtime_cost, tuple),
            hour=settings.hour or 1.0,
            new_year=-settings.start.season * year if settings.start else 0.0,
            record_years=years,
            accounts=self._accounts,
        )


@lru_cache(maxsize=4)
def _equipment(roster: Roster, names: tuple[str, ...], may_miss: tuple[int, ...]) -> Any:
    """The units, banks and parts, which all the worlds of a study share."""
    return _units(roster), _banks(roster, may_miss), _parts(roster, names)


def _units(roster: Roster) -> Any:
    edges = np.arange(roster.units + 1)
    parts, banks = np.searchsorted(roster.unit, edges), np.searchsorted(roster.bank_unit, edges)
    slots = 1 << np.ceil(np.log2(np.diff(parts))).astype(int)
    return table(
        records.Unit,
        roster.units,
        first_part=parts[:-1],
        end_part=parts[1:],
        first_bank=banks[:-1],
        end_bank=banks[1:],
        agenda=2 * (slots.cumsum() - slots),
        slots=slots,
    )


def _banks(roster: Roster, may_miss: tuple[int, ...]) -> Any:
    component, order = roster.bank_component, np.argsort(roster.bank_component, kind="stable")
    next_alike = np.full(len(order), NONE)
    next_alike[order[:-1]] = np.where(np.diff(component[order]) == 0, order[1:], NONE)
    return table(
        records.Bank,
        len(order),
        unit=roster.bank_unit,
        component=component,
        first_part=roster.bank_first,
        end_part=roster.bank_end,
        next_alike=next_alike,
        may_miss=np.array(may_miss)[component],
    )


def _parts(roster: Roster, names: tuple[str, ...]) -> Any:
    labels = np.array([_label("component", name) for name in names])
    unit, place = roster.unit.astype(np.uint64), roster.place.astype(np.uint64)
    return table(
        records.Part,
        len(roster),
        index=np.arange(len(roster)),
        unit=roster.unit,
        component=roster.component,
        bank=roster.bank,
        label=labels[roster.component] + unit * _NEXT_UNIT + place * _NEXT_PART,
        duty=1.0,
    )


def _moves(states: States) -> list[float]:
    chances, rows = normalised(states.transitions), []
    for state, row in enumerate(chances[:-1]):
        jumps = np.cumsum(np.where(np.arange(len(row)) == state, 0, row))
        log_stay = math.log1p(-jumps[-1]) if row[state] and jumps[-1] < 1 else -np.inf
        rows += [log_stay, *jumps / jumps[-1]]
    return rows


@lru_cache(maxsize=4)
def _energy(weather: Weather | None, output: Output | None) -> Any:
    made: Array = np.empty(0)
    if output and weather and weather.winds is not None:
        made = np.pad(output.megawatts(weather.winds).cumsum(axis=1), ((0, 0), (1, 0)))
    return table(layout.Number, made.size, value=made.ravel())
