"""Sets the kernel up for a block of replications, and reads its ledger."""

import math
from collections.abc import Callable
from functools import cached_property
from threading import Lock
from typing import Any, NamedTuple

import numba
import numpy as np

from optimaint.base.errors import InputError
from optimaint.kernels.memory import side_by_side
from optimaint.kernels.records import table
from optimaint.models.fleet.settings.ages import standing
from optimaint.models.fleet.simulation.books import Books, books_of
from optimaint.models.fleet.simulation.choices import component_choices, supply_choices
from optimaint.models.fleet.simulation.rules import history
from optimaint.models.fleet.simulation.state import codes, layout, records
from optimaint.models.fleet.simulation.tables import Tables, power_of_two
from optimaint.models.fleet.sizing.sizer import MOST_EVENTS, RAMP, WARM_UP, Sizer
from optimaint.protocol import Array, Policies, Streams

_MOST_STRATA = 1 << 16
_MOST_MEMOS = 1 << 16  # a megabyte, which stays in the processor's cache
_STEPS_FOR_AN_EVENT = 200  # far more than it takes, so that only a runaway history is given up
_COMPILING = Lock()
_entry: list[Callable[..., bool]] = []


class _Population(NamedTuple):
    """What follows from a population, and is the same for every block."""

    windows: Any
    component_choices: Any
    supply_choices: Any
    starts: Any
    agendas: Any
    memos: int


class Simulator:
    """Holds the tables of one study. Unless it `smooths`, its rates count each failure."""

    def __init__(self, sizer: Sizer, smooths: bool = True) -> None:
        self.smooths = smooths
        self.settings, self.sizer, self.tables = sizer.settings, sizer, Tables(sizer.settings)
        self._last: tuple[bytes, _Population | None] = (b"", None)

    @cached_property
    def _todays_parts(self) -> Any:
        today = standing(self.settings)
        return table(layout.Start, len(today.age), age=today.age, state=today.state)

    def _population(self, policies: Policies) -> _Population:
        """The last one is kept, since a population is run on one block after another."""
        key, (last_key, last) = np.array(list(policies.values())).tobytes(), self._last
        if last and key == last_key:
            return last
        settings, traffic = self.settings, self.sizer.traffic(policies)
        memory, length = self.sizer.spans(traffic)
        windows = table(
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
        population = self._prepared(policies, windows, self.sizer.events(traffic), from_today)
        population.component_choices["smoothing"] *= self.smooths
        self._last = key, population
        return population

    def _prepared(
        self, policies: Policies, windows: Any, events: Array, from_today: bool
    ) -> _Population:
        count, parts = len(windows), len(self.tables.parts)
        steps = _STEPS_FOR_AN_EVENT * (events + parts)
        windows["most_steps"] = steps.clip(1e7, 20 * MOST_EVENTS)
        supplies = supply_choices(self.settings, policies, count)
        return _Population(
            windows=windows,
            component_choices=component_choices(self.sizer, policies, staggered=not from_today),
            supply_choices=supplies.ravel(),
            starts=self._todays_parts if from_today else table(layout.Start, parts, state=np.nan),
            agendas=self._agendas(supplies),
            memos=1 if count == 1 else power_of_two(min(16 * (events.max() + parts), _MOST_MEMOS)),
        )

    def rates(self, policies: Policies, streams: Streams) -> tuple[Books, Books]:
        """Each policy's mean for each time unit: plain, and then as money is counted."""
        settings, population = self.settings, self._population(policies)
        ledger = self._run(population, streams, settings.discount)
        length = population.windows["length"]
        warm_up, measured = ledger[:, 0] / streams.size, ledger[:, 1] / streams.size
        plain = money = measured / length[:, None]
        if settings.discount and settings.horizon:
            money = measured / measured[:, [codes.WORTH]]
        elif settings.discount:  # the measured stretch stands for all time after the warm-up
            money = settings.discount * warm_up + plain
        return books_of(self.settings, plain), books_of(self.settings, money)

    def measuring(self, policy: Policies) -> tuple[float, Array]:
        """For one policy: the time that `rates` measures, and each component's smoothing."""
        population = self._population(policy)
        return population.windows["length"].item(), population.component_choices["smoothing"]

    def periods(self, policy: Policies, streams: Streams, periods: int, length: float) -> Books:
        """For one policy from today, undiscounted up to any horizon: by replication and period."""
        end = self.settings.horizon or np.inf
        window = table(layout.Window, 1, length=length, periods=periods, cut_at=end)
        events = self.sizer.traffic(policy).events * length * periods
        if events[0] > MOST_EVENTS:
            raise InputError(f"A history this long has over {MOST_EVENTS:,} events, the limit.")
        population = self._prepared(policy, window, events, from_today=True)
        population.component_choices["smoothing"] = 0  # what may really happen, luck and all
        ledger = self._run(population, streams, discount=0.0, apart=True)
        return books_of(self.settings, ledger[:, 1:])

    def _run(
        self, population: _Population, streams: Streams, discount: float, apart: bool = False
    ) -> Array:
        """The ledger, of shape `(policies or replications, 1 + periods, accounts)`."""
        tables, study = self.tables, self.tables.study.copy()
        study["discount"] = discount
        books = len(population.windows) * (streams.size if apart else 1)
        shape = (books, population.windows["periods"][0] + 1, study["accounts"][0])
        ledger = table(layout.Number, math.prod(shape))
        ageing, job_ends, deliveries, calendar = population.agendas
        nodes = table(layout.Node, calendar["first"] + 2 * calendar["slots"])
        units, banks, parts, nodes = side_by_side([tables.units, tables.banks, tables.parts, nodes])
        fleet = layout.Fleet(
            study=study[0],
            clock=_clock(streams, population.memos),
            laws=tables.laws,
            moves=tables.moves,
            components=tables.components.copy(),
            tasks=tables.tasks.copy(),
            needs=tables.needs,
            resources=tables.resources.copy(),
            stretches=tables.stretches,
            first_stretches=tables.first_stretches,
            spares=tables.spares.copy(),
            orders=table(records.Order, deliveries["slots"]),
            units=units,
            banks=banks,
            parts=parts,
            starts=population.starts,
            downtime_costs=tables.downtime_costs,
            energy=tables.energy,
            component_choices=population.component_choices,
            supply_choices=population.supply_choices,
            windows=population.windows,
            queued=table(layout.Place, len(tables.tasks)),
            working=table(layout.Place, len(tables.parts)),
            ageing=ageing,
            job_ends=job_ends,
            deliveries=deliveries,
            calendar=calendar,
            nodes=nodes,
            memo=table(layout.Memo, population.memos),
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
            len(self.tables.units),
            parts,
            stock + parts * min(len(settings.spares), 3),  # a part has three tasks
            len(settings.components) + 2 * len(settings.resources) + 1,
        ]
        slots = np.array([power_of_two(size) for size in sizes])
        first = 2 * (self.tables.units["slots"].sum() + slots.cumsum() - slots)
        return table(layout.Agenda, 4, first=first, slots=slots)


def _clock(streams: Streams, memos: int) -> Any:
    strata = min(power_of_two(streams.size), _MOST_STRATA)
    return table(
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
