"""Any equipment as a `Model`. It only joins what the folders beside it hold."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from optimaint.base.exhibit import Drawing, Exhibit
from optimaint.models.fleet.describing import (
    assumptions,
    metrics,
    remarks,
    sentences,
    unused,
    warnings,
)
from optimaint.models.fleet.describing.risk_curves import draw_risks, planned
from optimaint.models.fleet.exact import evaluator
from optimaint.models.fleet.importing.register_file import with_register_read
from optimaint.models.fleet.importing.weather_file import with_weather_read
from optimaint.models.fleet.planning.budget import budget
from optimaint.models.fleet.planning.plan import advise
from optimaint.models.fleet.policy.checks import check_policy
from optimaint.models.fleet.policy.menu import Menu
from optimaint.models.fleet.policy.policy import Policy, resolve, without_prevention
from optimaint.models.fleet.policy.rounding import steps_of
from optimaint.models.fleet.settings import examples
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.simulation import books
from optimaint.models.fleet.simulation.simulator import Simulator
from optimaint.models.fleet.simulation.unseen import UnseenEvents
from optimaint.models.fleet.sizing.effort import effort, longer_horizon
from optimaint.models.fleet.sizing.sizer import Sizer, Traffic, alone
from optimaint.models.fleet.splitting import pieces
from optimaint.models.fleet.splitting.market import FleetMarket
from optimaint.models.worlds import AssumingModel
from optimaint.protocol import Array, Choices, Decision, Effort, Metric, Policies, Streams
from optimaint.protocol.abilities import Event, Step
from optimaint.protocol.pieces import Offers, Piece, Team


class FleetModel(AssumingModel[FleetSettings]):
    """Like units made of components, with the crews, vessels and spares that they share."""

    name = "fleet"
    formulas_first = True
    unranked_keys = (
        "age", "interval", "first", "threshold", "opportunity", "length", "shift", "per", "period",
        "horizon", "start", "weather",
    )  # fmt: skip

    @classmethod
    def read_files(cls, values: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[str]]:
        values, of_weather = with_weather_read(values, folder)
        values, of_register = with_register_read(values, folder)
        return values, of_weather + of_register

    @classmethod
    def template(cls, name: str) -> str | None:
        return examples.template(name)

    @cached_property
    def menu(self) -> Menu:
        return Menu(self.assumed)

    @cached_property
    def sizer(self) -> Sizer:
        return Sizer(self.settings.sample())

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.sizer)

    @cached_property
    def _whole_fleet(self) -> Simulator:
        """For what may really happen, and not only its mean."""
        whole = self.sizer.settings is self.settings
        return self.simulator if whole else Simulator(Sizer(self.settings))

    def in_world(self, truth: FleetSettings) -> Self:
        world = super().in_world(truth)
        vars(world).update(menu=self.menu, _metrics=self._metrics)  # they follow `assumed`
        return world

    def decisions(self) -> list[Decision]:
        return list(self.menu.decisions.values())

    def arrange(self, policies: Policies) -> Policies:
        return self.menu.arrange(policies)

    def complete(self, choices: Choices) -> dict[str, float]:
        return self.menu.complete(choices)

    def row(self, choices: Choices) -> Array:
        policy = self.complete(choices)
        self.check(policy)
        return np.array(list(policy.values()), dtype=float)

    def choices(self, row: Array) -> dict[str, float | str]:
        return self.menu.shown(self.named(row))

    def starts(self) -> list[Choices]:
        return self.menu.starts()

    def pieces(self) -> list[Piece]:
        return self._pieces

    @cached_property
    def _pieces(self) -> list[Piece]:
        decisions = {team.name: team.decisions for team in self.teams()}
        return [
            Piece(c.name, decisions[c.name], FleetModel(study), pieces.timed(self.settings, c))
            for c, study in pieces.studies_alone(self.menu)
        ]

    def is_separable(self) -> bool:
        return pieces.is_separable(self.menu)

    def teams(self) -> list[Team]:
        return list(pieces.teams(self.menu))

    def market(self, offers: Mapping[str, Offers], held: Collection[str]) -> FleetMarket:
        return FleetMarket(self.settings, self.space, offers, held)

    def resolved(self, choices: Choices) -> Policy:
        return resolve(self.assumed, self.complete(choices))

    def check(self, policy: Mapping[str, float]) -> None:
        check_policy(self.sizer, self.settings, policy)

    @cached_property
    def _typical_traffic(self) -> Traffic:
        policy = self.complete(self.starts()[0])
        self.check(policy)
        for d in self.space:  # so that a search is refused now, and not when it gets there
            if d.given and d.log and d.low < d.high and not math.isnan(policy[d.name]):
                self.sizer.refuse_if_too_long(policy | {d.name: d.low}, d.name)
        return self.sizer.traffic(alone(policy))

    def events_per_time(self, policy: Mapping[str, float]) -> float:
        """About how many a history has in each time unit."""
        return float(self._whole_fleet.sizer.traffic(alone(policy)).events[0])

    def typical_life(self) -> float:
        """The longest mean life of a component."""
        lives = [guesses.life for guesses in self.sizer.guesses if guesses.life < math.inf]
        return max(lives, default=float(self._typical_traffic.memory[0]))

    def effort(self) -> Effort:
        return self._effort

    @cached_property
    def _effort(self) -> Effort:
        free = sum(decision.low < decision.high for decision in self.space)
        return effort(self.sizer, self._typical_traffic, free)

    @cached_property
    def _metrics(self) -> list[Metric]:
        return metrics.metrics(self.assumed)

    def metrics(self) -> list[Metric]:
        return self._metrics

    def simulate(self, policies: Policies, streams: Streams) -> dict[str, Array]:
        sample = self.sizer.settings
        found = books.measured(sample, policies, *self.simulator.rates(policies, streams))
        copies = self.settings.units / sample.units
        # A share is the same for one unit as for all.
        return {m.name: found[m.name] * (1 if m.maximum else copies) for m in self.metrics()}

    def chance_events(
        self, policy: Mapping[str, float], metrics: Mapping[str, float]
    ) -> list[Event]:
        sample = self.sizer.settings
        length, smoothing = self.simulator.measuring(alone(policy))
        copies = self.settings.units / sample.units
        unseen = UnseenEvents(sample, resolve(sample, policy), length, copies)
        return unseen.events(metrics, smoothing.tolist())

    def by_period(
        self, policy: Mapping[str, float], streams: Streams, periods: int, length: float
    ) -> dict[str, Array]:
        """What happens from today, undiscounted, by replication and period, and then by item."""
        found = self._whole_fleet.periods(alone(policy), streams, periods, length)
        return books.for_budget(found)

    def exact(self, policy: Mapping[str, float]) -> dict[str, float]:
        known = evaluator.exact(self.settings, policy)
        return {metric.name: known.get(metric.name, 0.0) for metric in self.metrics()}

    def schedule(self, policy: Mapping[str, float], state: Mapping[str, Any], name: str) -> Exhibit:
        return advise(self.settings, policy, state, name)

    def simulated_profile(
        self, policy: Mapping[str, float], worlds: Sequence[Any], seed: int, samples: int | None
    ) -> Exhibit:
        return budget(self, policy, worlds, seed, samples)

    def per_year(self) -> float | None:
        return self.settings.year

    def short_horizon(self) -> tuple[float, str] | None:
        settings = self.settings
        if settings.horizon and settings.year and settings.horizon < settings.year * (1 - 1e-9):
            spoken = sentences.spoken_time(settings.horizon, settings)
            return settings.horizon, spoken.split(" (")[0]
        return None

    def steps(self, name: str, value: float) -> list[Step]:
        return steps_of(self.settings, self.menu.decisions[name], value)

    def run_to_failure(self, choices: Choices) -> Choices | None:
        return without_prevention(self.settings, choices, self.resolved(choices))

    def unused_settings(self) -> list[str]:
        return unused.unused(self.settings)

    def longer_horizon(self) -> tuple[str, float | str] | None:
        longer = self.settings.horizon and longer_horizon(self.settings, self._typical_traffic)
        return ("horizon", longer) if longer else None

    def describe(self, choices: Choices) -> str:
        return sentences.describe(self.settings, self.resolved(choices))

    def scope(self) -> list[str]:
        return assumptions.scope(self.settings)

    def remarks(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        return remarks.remarks(self.settings, self.resolved(choices))

    def warnings(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        return warnings.warnings(self.settings, self.resolved(choices), metrics)

    def figures(self, choices: Choices) -> dict[str, Drawing]:
        policy = self.resolved(choices)
        if not planned(self.settings, policy):
            return {}
        return {"risks": partial(draw_risks, self.settings, policy)}

    def assumptions(self) -> list[str]:
        return assumptions.assumptions(self.settings)

    def caveats(self) -> list[str]:
        return warnings.caveats(self.settings) + examples.made_up(self.settings)
