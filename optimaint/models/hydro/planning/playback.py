"""Follows one policy period by period, on the kernel's scenarios, and keeps what really happens.

It serves the policy that backward induction found, and the spread of a year's cost.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from optimaint.base.errors import InputError
from optimaint.models.hydro.exact.optimal import solve, surcharges
from optimaint.models.hydro.kernel import Counts
from optimaint.models.hydro.simulation import Simulator
from optimaint.models.hydro.thresholds import thresholds
from optimaint.protocol import Array, Streams


class Period(NamedTuple):
    """By replication, and but for the outages by component before that."""

    events: Counts
    failure_chance: Array


class Playback:
    """Takes each action from the thresholds, or looks it up in the solution."""

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
        if simulator.settings.policy != "optimal":
            return
        assumed, tables = simulator.assumed, simulator.tables
        if assumed.periods != simulator.settings.periods:
            raise InputError("periods: the optimal policy is for one horizon, so it must be known.")
        self.solution = solve(assumed)
        # By the simulator's cell: the state that a period from there ends in. One that the
        # solution left out as too rare stays 0, which has the component renewed.
        self.state_of_cell = np.zeros(len(simulator.risk), int)
        first = simulator.first // tables.stride * tables.stride
        for c, chain in enumerate(self.solution.chains):
            for (original, run, band), state in chain.states.items():
                if run:
                    cell = (first if original else tables.new)[c] + (run - 1) * tables.stride[c]
                    self.state_of_cell[cell + band] = state

    def run(self, streams: Streams) -> Counts:
        """The optimal policy's mean counts, as for a population of one."""
        components = len(self.simulator.settings.components)
        totals = Counts(*np.zeros((3, 1, components)), *np.zeros((2, 1, 1)))
        for events, chance in self.periods({}, streams):
            for total, happened in zip(totals, events._replace(failures=chance), strict=True):
                total += happened.mean(axis=-1, dtype=float)
        return totals

    def periods(self, policy: Mapping[str, float], streams: Streams) -> Iterator[Period]:
        simulator, tables = self.simulator, self.simulator.tables
        cell = np.repeat(simulator.first[:, None], streams.size, axis=1)
        settings, stride = simulator.settings, tables.stride[:, None]
        rules = None if settings.policy == "optimal" else thresholds(settings, policy)
        (spells,) = simulator.scenarios.tiles(streams, streams.size)
        scenarios = (period for spell in spells for period in zip(*spell[:-1], strict=True))
        for t, (month, *by_lane) in enumerate(scenarios):
            moves, draw, index, loss = (values[..., : streams.size] for values in by_lane)
            band = cell % stride
            word = np.take_along_axis(moves, band[:, None] // 4, axis=1)[:, 0]
            moved = cell - band + (word >> 8 * (band % 4)) % 256
            failed = draw < simulator.failure[moved if tables.timing_is_end else cell]
            if rules is None:
                renewed, preventive = self._by_solution(t, moved, failed)
            else:
                risk, factor = simulator.risk[moved], rules.factor[month] * index
                preventive = ~failed & (risk > rules.preventive[:, None] * factor)
                worn = risk > rules.opportunistic[:, None] * factor
                renewed = (failed | preventive).any(axis=0) & (failed | preventive | worn)
            outage: np.ndarray = np.asarray(renewed.any(axis=0))
            opportunistic = renewed & ~failed & ~preventive
            events = Counts(failed, preventive, opportunistic, outage, outage * loss)
            yield Period(events, simulator.mean_failure[cell])
            cell = np.where(renewed, tables.new[:, None], moved + stride)

    def _by_solution(self, t: int, cell: np.ndarray, failed: np.ndarray) -> tuple[np.ndarray, ...]:
        """Which components are renewed, and which of them causes a planned outage."""
        components = np.arange(len(cell))[:, None]
        states = np.where(failed, 0, self.state_of_cell[cell])
        places = tuple(map(np.searchsorted, self.solution.states[t], states))
        renewed = (self.solution.actions[t][places] >> components) & 1 == 1
        surcharge = surcharges(self.simulator.assumed)[:, None]
        cause = np.where(renewed, surcharge, np.inf).argmin(axis=0)
        return renewed, renewed & ~failed.any(axis=0) & (components == cause)
