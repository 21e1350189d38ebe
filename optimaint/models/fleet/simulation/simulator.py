"""Sets the kernel up for a block of replications, and reads its ledger."""

import math
from collections.abc import Callable
from functools import cached_property
from threading import Lock
from typing import Any, NamedTuple

import numba
import numpy as np

from optimaint.base.errors import InputError
from optimaint.kernels.records import table
from optimaint.models.fleet.settings.ages import starting_parts
from optimaint.models.fleet.settings.equipment import POLICIES
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.simulation.rules import history
from optimaint.models.fleet.simulation.state import layout, records
from optimaint.models.fleet.simulation.tables import Tables, filled, power_of_two
from optimaint.models.fleet.sizing.sizer import MOST_EVENTS, RAMP, WARM_UP, Timing
from optimaint.protocol import Array, Policies, Streams

_MOST_STRATA = 1 << 16
_MOST_MEMOS = 1 << 16  # a megabyte, which stays in the processor's cache
_STEPS_FOR_AN_EVENT = 200  # far more than it takes, so that only a runaway history is given up
_COMPILING = Lock()
_entry: list[Callable[..., bool]] = []


class Books(NamedTuple):
    """The ledger, by account. The leading axes are the caller's."""

    fleet: Array
    components: Array
    resources: Array
    spares: Array
    """The last three end in the axes of item and account."""


class _Job(NamedTuple):
    """What follows from a population, and is the same for every block."""

    windows: Any
    rules: Any
    supplies: Any
    starts: Any
    agendas: Any
    memos: int


class Simulator:
    """Holds the tables of one study."""

    def __init__(self, timing: Timing) -> None:
        self.settings, self.timing, self.tables = timing.settings, timing, Tables(timing.settings)
        self._last: tuple[bytes, _Job | None] = (b"", None)

    @cached_property
    def _todays_parts(self) -> Any:
        age, state = starting_parts(self.settings)
        return filled(layout.Start, age.size, age=age.ravel(), state=state.ravel())

    def _job(self, policies: Policies) -> _Job:
        """The last one is kept, since a population is run on one block after another."""
        key, (last_key, last) = np.array(list(policies.values())).tobytes(), self._last
        if last and key == last_key:
            return last
        settings, pace = self.settings, self.timing.pace(policies)
        memory, length = self.timing.spans(pace)
        windows = filled(
            layout.Window,
            len(length),
            warm_up=WARM_UP * memory,
            ramp=RAMP * memory,
            length=length,
            periods=1,
            cut_at=np.inf,
            keeps_discounting=settings.horizon is not None,
        )
        from_today = settings.horizon is not None or settings.discount > 0
        job = self._prepared(policies, windows, self.timing.events(pace), from_today)
        self._last = key, job
        return job

    def _prepared(self, policies: Policies, windows: Any, events: Array, from_today: bool) -> _Job:
        count, parts = len(windows), len(self.tables.parts)
        steps = _STEPS_FOR_AN_EVENT * (events + parts)
        windows["most_steps"] = steps.clip(1e7, 20 * MOST_EVENTS)
        supplies = self._supplies(policies, count)
        return _Job(
            windows=windows,
            rules=self._rules(policies, count, staggered=not from_today),
            supplies=supplies.ravel(),
            starts=self._todays_parts if from_today else filled(layout.Start, parts, state=np.nan),
            agendas=self._agendas(supplies),
            memos=1 if count == 1 else power_of_two(min(16 * (events.max() + parts), _MOST_MEMOS)),
        )

    def rates(self, policies: Policies, streams: Streams) -> tuple[Books, Books]:
        """Each policy's mean for each time unit: plain, and then as money is counted."""
        settings, job = self.settings, self._job(policies)
        ledger, length = self._run(job, streams, settings.discount), job.windows["length"]
        warm_up, measured = ledger[:, 0] / streams.size, ledger[:, 1] / streams.size
        plain = money = measured / length[:, None]
        if settings.discount and settings.horizon:
            money = measured / measured[:, [layout.WORTH]]
        elif settings.discount:  # the measured stretch stands for all time after the warm-up
            money = settings.discount * warm_up + plain
        return self._books(plain), self._books(money)

    def periods(self, policy: Policies, streams: Streams, periods: int, length: float) -> Books:
        """For one policy from today, undiscounted up to any horizon: by replication and period."""
        end = self.settings.horizon or np.inf
        window = filled(layout.Window, 1, length=length, periods=periods, cut_at=end)
        events = self.timing.pace(policy).events * length * periods
        if events[0] > MOST_EVENTS:
            raise InputError(f"A history this long has over {MOST_EVENTS:,} events, the limit.")
        job = self._prepared(policy, window, events, from_today=True)
        return self._books(self._run(job, streams, discount=0.0, apart=True)[:, 1:])

    def _books(self, ledger: Array) -> Books:
        settings, start = self.settings, layout.FLEET_ACCOUNTS
        books = [ledger[..., :start]]
        for items, accounts in (
            (settings.components, layout.COMPONENT_ACCOUNTS),
            (settings.resources, layout.RESOURCE_ACCOUNTS),
            (settings.spares, layout.SPARE_ACCOUNTS),
        ):
            own = ledger[..., start : start + len(items) * accounts]
            books.append(own.reshape(*ledger.shape[:-1], len(items), accounts))
            start += len(items) * accounts
        return Books(*books)

    def _run(self, job: _Job, streams: Streams, discount: float, apart: bool = False) -> Array:
        """The ledger, of shape `(policies or replications, 1 + periods, accounts)`."""
        tables, study = self.tables, self.tables.study.copy()
        study["discount"] = discount
        books = len(job.windows) * (streams.size if apart else 1)
        shape = (books, job.windows["periods"][0] + 1, study["accounts"][0])
        ledger = table(layout.Number, math.prod(shape))
        ageing, job_ends, deliveries, calendar = job.agendas
        fleet = layout.Fleet(
            study=study[0],
            clock=_clock(streams, job.memos),
            laws=tables.laws,
            moves=tables.moves,
            components=tables.components.copy(),
            tasks=tables.tasks.copy(),
            needs=tables.needs,
            resources=tables.resources.copy(),
            runs=tables.runs,
            first_runs=tables.first_runs,
            spares=tables.spares.copy(),
            orders=table(records.Order, deliveries["slots"]),
            units=tables.units.copy(),
            parts=tables.parts.copy(),
            starts=job.starts,
            downtime_costs=tables.downtime_costs,
            energy=tables.energy,
            rules=job.rules,
            supplies=job.supplies,
            windows=job.windows,
            queued=table(layout.Place, len(tables.tasks)),
            working=table(layout.Place, len(tables.parts)),
            ageing=ageing,
            job_ends=job_ends,
            deliveries=deliveries,
            calendar=calendar,
            nodes=table(layout.Node, calendar["first"] + 2 * calendar["slots"]),
            memo=table(layout.Memo, job.memos),
            ledger=ledger,
        )
        if not _compiled(fleet)(fleet, streams.size, apart):
            raise InputError(
                "A history was given up, since its events came ever faster. Look for a part that "
                "keeps its age and is seldom made new, or for a time that is next to zero."
            )
        return ledger["value"].reshape(shape)

    def _agendas(self, supplies: Any) -> Any:
        """They follow the units' own in the table of nodes."""
        settings, parts = self.settings, len(self.tables.parts)
        stock = supplies["number"][:, len(settings.resources) :].sum(axis=1).max()
        sizes = [
            settings.units,
            parts,
            stock + parts * min(len(settings.spares), 3),  # a part has three tasks
            len(settings.components) + 2 * len(settings.resources) + 1,
        ]
        slots = np.array([power_of_two(size) for size in sizes])
        first = 2 * (settings.units * power_of_two(settings.parts_in_unit) + slots.cumsum() - slots)
        return filled(layout.Agenda, 4, first=first, slots=slots)

    def _rules(self, policies: Policies, count: int, staggered: bool) -> Any:
        rules = table(layout.Rules, count * len(self.timing.scales)).reshape(count, -1)
        unused = np.full(count, np.nan)
        for place, scales in enumerate(self.timing.scales):
            component, own = scales.component, rules[:, place]
            age, interval, first, threshold, opportunity = (
                policies.get(f"{component.name}.{key}", unused)
                for key in ("age", "interval", "first", "threshold", "opportunity")
            )
            interval = interval * component.interval_unit
            own["policy"] = (self.timing.chosen(policies, place)[:, None] == POLICIES).argmax(
                axis=1
            )
            columns = {
                "age": age,
                "early_age": opportunity * age,
                "interval": interval,
                "first": np.where(np.isnan(first), interval, first),
                "threshold": threshold,
            }
            for name, values in columns.items():
                own[name] = np.fmin(values, np.inf)
            # Like parts that start together stay in step until one fails, which may take long.
            if staggered and scales.law and not component.age_kept and len(self.tables.parts) > 1:
                cycle = age + mean_of(component.preventive.duration if component.preventive else 0)
                own["stagger"] = np.nan_to_num(np.minimum(cycle, scales.life))
        return rules.ravel()

    def _supplies(self, policies: Policies, count: int) -> Any:
        resources, spares = self.settings.resources, self.settings.spares
        items = len(resources) + len(spares)
        supplies = table(layout.Supply, count * items).reshape(count, items)
        for place, resource in enumerate(resources):
            supplies["number"][:, place] = policies[f"{resource.name}.count"]
            for key in ("call_at", "length") if resource.charter else ():
                supplies[key][:, place] = policies[f"{resource.name}.{key}"]
        for place, spare in enumerate(spares, len(resources)):
            supplies["number"][:, place] = policies[f"{spare.name}.stock"]
        return supplies


def _clock(streams: Streams, memos: int) -> Any:
    strata = min(power_of_two(streams.size), _MOST_STRATA)
    return filled(
        layout.Clock,
        1,
        seed=streams.generator("fleet").integers(2**64, dtype=np.uint64),
        strata=strata - 1,
        strata_shift=max(strata.bit_length() // 2, 1),
        memo_mask=memos - 1,
    )[0]


def _compiled(fleet: layout.Fleet) -> Callable[..., bool]:
    """The kernel itself. Numba would work out the tables' types at each call, in milliseconds."""
    with _COMPILING:
        if not _entry:
            run: Any = history.simulate
            if hasattr(run, "compile"):
                run = run.compile((numba.typeof(fleet), numba.int64, numba.boolean))
            _entry.append(run)
    return _entry[0]
