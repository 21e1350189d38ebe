"""Any equipment as a `Model`."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Drawing, Exhibit
from optimaint.base.text import rough
from optimaint.models.fleet.describing import metrics, sentences
from optimaint.models.fleet.describing.risk_curves import draw_risks, planned
from optimaint.models.fleet.describing.unused import unused
from optimaint.models.fleet.exact import long_run
from optimaint.models.fleet.importing.register import with_register_read
from optimaint.models.fleet.planning import budget, plan
from optimaint.models.fleet.policy.menu import Menu, fewest, without_prevention
from optimaint.models.fleet.policy.policy import Plan, resolve
from optimaint.models.fleet.policy.rounding import decimal_steps, time_steps
from optimaint.models.fleet.settings import examples
from optimaint.models.fleet.settings.equipment import MOST_PARTS
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.weather import with_weather_read
from optimaint.models.fleet.simulation.simulator import Simulator
from optimaint.models.fleet.simulation.state import layout
from optimaint.models.fleet.simulation.unseen import Chances
from optimaint.models.fleet.sizing.sizer import MOST_EVENTS, Pace, Timing
from optimaint.models.worlds import AssumingModel
from optimaint.protocol import Array, Choices, Decision, Effort, Metric, Policies, Streams
from optimaint.protocol.abilities import Event, Step

_RENEWALS = 1_000_000  # like ones, which give the cost to about ±0.15%
_WORK = 6_000_000  # events behind a reported figure, at most: about a second
_SCREENING_WORK = 40_000
_BLOCK_WORK = 300_000
_MOST_YEARS = 200
_LONG_RUN = 30  # memories, after which starting new moves a cost by about 1%


class FleetModel(AssumingModel[FleetSettings]):
    """Like units made of components, with the crews, vessels and spares that they share."""

    name = "fleet"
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
    def timing(self) -> Timing:
        return Timing(self.settings.sample())

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.timing)

    @cached_property
    def _whole_fleet(self) -> Simulator:
        """For what may really happen, and not only its mean."""
        whole = self.timing.settings is self.settings
        return self.simulator if whole else Simulator(Timing(self.settings))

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

    def plan(self, choices: Choices) -> Plan:
        return resolve(self.assumed, self.complete(choices))

    def check(self, policy: Mapping[str, float]) -> None:
        settings = self.settings
        for name, value in policy.items():
            key = name.rpartition(".")[2]
            if value <= 0 and key in ("age", "interval", "length", "call_at"):
                raise InputError(f"{name}: must be above 0 (got {value:g}).")
            if value < 0 or (value > 1 and key == "opportunity"):
                allowed = "from 0 to 1" if key == "opportunity" else "0 or more"
                raise InputError(f"{name}: must be {allowed} (got {value:g}).")
            if value > MOST_PARTS and key in ("count", "stock"):
                raise InputError(f"{name}: must be at most {MOST_PARTS:,} (got {value:g}).")
        plan = resolve(settings, policy)
        for scales, own in zip(self.timing.scales, plan.components, strict=True):
            component, name = scales.component, scales.component.name
            if own.threshold is not None and (reason := component.threshold_fault(own.threshold)):
                raise InputError(f"{name}.threshold: {reason}.")
            if settings.horizon is None and not scales.lasts(own.policy):
                raise InputError(
                    f"{name}.policy: under '{own.policy}' the part keeps its age and is never made "
                    "new, so it has no long-run rate. Give a horizon, or plan overhauls."
                )
            for resource, hire in zip(settings.resources, plan.resources, strict=True):
                if hire.count < (least := fewest(settings, component, own.policy, resource.name)):
                    raise InputError(
                        f"{resource.name}.count: a job on the {name} needs {least}, "
                        f"and only {hire.count} would be there."
                    )
        for resource, hire in zip(settings.resources, plan.resources, strict=True):
            if hire.call_at and 0 < (most := settings.most_jobs(resource.name)) < hire.call_at:
                raise InputError(f"{resource.name}.call_at: at most {most:,} jobs can need it.")
        self._refuse_if_too_long(self._pace(policy))

    def _refuse_if_too_long(self, pace: Pace, key: str = "horizon") -> None:
        if (events := self.timing.events(pace).max()) > MOST_EVENTS:
            way_out = "Shorten the horizon" if self.settings.horizon else "Give a horizon"
            raise InputError(
                f"{key}: one history would have about {rough(events, 1)} events, and the limit "
                f"is {MOST_EVENTS:,}. {way_out}, take fewer units, or look for a time that is too "
                "short."
            )

    def _pace(self, policy: Mapping[str, float]) -> Pace:
        return self.timing.pace(_alone(policy))

    @cached_property
    def _typical_pace(self) -> Pace:
        policy = self.complete(self.starts()[0])
        self.check(policy)
        for d in self.space:  # so that a search is refused now, and not when it gets there
            if d.given and d.log and not math.isnan(policy[d.name]):
                self._refuse_if_too_long(self._pace(policy | {d.name: d.low}), d.name)
        return self._pace(policy)

    def events_per_time(self, policy: Mapping[str, float]) -> float:
        """About how many a history has in each time unit."""
        return float(self._whole_fleet.timing.pace(_alone(policy)).events[0])

    def typical_life(self) -> float:
        """The longest mean life of a component."""
        lives = [scales.life for scales in self.timing.scales if scales.life < math.inf]
        return max(lives, default=float(self._typical_pace.memory[0]))

    def effort(self) -> Effort:
        return self._effort

    @cached_property
    def _effort(self) -> Effort:
        settings, pace = self.timing.settings, self._typical_pace
        span = float(self.timing.spans(pace)[1][0])
        if settings.discount:
            span = min(span, 2 / settings.discount)
        work = float(self.timing.events(pace)[0]) + settings.units * settings.parts_in_unit + 3
        work *= 1 + 4 * any(component.wear for component in settings.components)  # costly draws
        # A few dear jobs among many cheap ones count as few.
        alike = min(pace.cost[0] ** 2 / (pace.variance[0] or 1) or math.inf, pace.renewals[0])
        wanted = _RENEWALS / max(alike * span, 1e-9)
        free = sum(decision.low < decision.high for decision in self.space)
        screening = _two_to(min(wanted / 64, _SCREENING_WORK * math.sqrt(free or 1) / work), 1, 14)
        return Effort(
            samples=_two_to(min(wanted, _WORK / work), 4, 20),
            block=_two_to(_BLOCK_WORK / work, 0, 14),
            screening=screening,
            front=2 * screening,
        )

    @cached_property
    def _metrics(self) -> list[Metric]:
        return metrics.metrics(self.assumed)

    def metrics(self) -> list[Metric]:
        return self._metrics

    def filled(self, known: Mapping[str, float]) -> dict[str, float]:
        """Every metric, with 0 for those that are not `known`."""
        return {metric.name: float(known.get(metric.name, 0.0)) for metric in self.metrics()}

    def simulate(self, policies: Policies, streams: Streams) -> dict[str, Array]:
        sample = self.timing.settings
        found = metrics.measured(sample, policies, *self.simulator.rates(policies, streams))
        copies = self.settings.units / sample.units
        # A share is the same for one unit as for all.
        return {m.name: found[m.name] * (1 if m.maximum else copies) for m in self.metrics()}

    def chance_events(
        self, policy: Mapping[str, float], metrics: Mapping[str, float]
    ) -> list[Event]:
        sample, length = self.timing.settings, self.timing.spans(self._pace(policy))[1].item()
        copies = self.settings.units / sample.units
        return Chances(sample, resolve(sample, policy), length, copies).events(metrics)

    def by_period(
        self, policy: Mapping[str, float], streams: Streams, periods: int, length: float
    ) -> dict[str, Array]:
        """What happens from today, undiscounted, by replication and period, and then by item."""
        books = self._whole_fleet.periods(_alone(policy), streams, periods, length)
        return {
            "cost": np.sum(list(metrics.costs(books).values()), axis=0),
            "downtime": books.components[..., layout.DOWNTIME].sum(axis=-1),
            "preventive": books.components[..., layout.PREVENTIVE_JOBS].sum(axis=-1),
            "failures": books.components[..., layout.FAILURES],
            "spares": books.spares[..., layout.TAKEN],
            "work": books.resources[..., layout.BUSY],
        }

    def exact(self, policy: Mapping[str, float]) -> dict[str, float]:
        return self.filled(long_run.exact(self.settings, policy))

    def schedule(self, policy: Mapping[str, float], state: Mapping[str, Any], name: str) -> Exhibit:
        return plan.advise(self.settings, policy, state, name)

    def simulated_profile(
        self, policy: Mapping[str, float], worlds: Sequence[Any], seed: int, samples: int | None
    ) -> Exhibit:
        return budget.budget(self, policy, worlds, seed, samples)

    def per_year(self) -> float | None:
        return self.settings.year

    def short_horizon(self) -> tuple[float, str] | None:
        settings = self.settings
        if settings.horizon and settings.year and settings.horizon < settings.year * (1 - 1e-9):
            return settings.horizon, sentences.spoken_time(settings.horizon, settings).split(" (")[
                0
            ]
        return None

    def steps(self, name: str, value: float) -> list[Step]:
        if self.menu.decisions[name].integer or not value:
            return []
        if name.endswith(".opportunity"):
            return [Step(0.05), Step(0.01, needed=True)]
        return (
            decimal_steps(value)
            if name.endswith(".threshold")
            else time_steps(self.settings, value)
        )

    def run_to_failure(self, choices: Choices) -> Choices | None:
        return without_prevention(self.settings, choices, self.plan(choices))

    def unused_settings(self) -> list[str]:
        return unused(self.settings)

    def longer_horizon(self) -> tuple[str, float | str] | None:
        horizon = self.settings.horizon
        if horizon is None:
            return None
        pace = self._typical_pace
        longer = min(_LONG_RUN * pace.memory[0], _BLOCK_WORK / max(pace.events[0], 1e-30))
        year = self.settings.year
        longer = min(longer, _MOST_YEARS * (year or math.inf))
        if longer <= 4 * horizon:
            return None
        if year and longer >= 2 * year:
            return "horizon", f"{float(f'{longer / year:.1g}'):.0f} years"
        return "horizon", float(f"{longer:.1g}")

    def describe(self, choices: Choices) -> str:
        return sentences.describe(self.settings, self.plan(choices))

    def scope(self) -> list[str]:
        return sentences.scope(self.settings)

    def remarks(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        return sentences.remarks(self.settings, self.plan(choices))

    def warnings(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        return sentences.warnings(self.settings, self.plan(choices), metrics)

    def figures(self, choices: Choices) -> dict[str, Drawing]:
        plan = self.plan(choices)
        return (
            {"risks": partial(draw_risks, self.settings, plan)}
            if planned(self.settings, plan)
            else {}
        )

    def assumptions(self) -> list[str]:
        return sentences.assumptions(self.settings)

    def caveats(self) -> list[str]:
        return sentences.caveats(self.settings) + examples.made_up(self.settings)


def _two_to(about: float, least: int, most: int) -> int:
    """The nearest power of two, with its exponent in the given range."""
    return int(2 ** np.round(np.log2(about)).clip(least, most))


def _alone(policy: Mapping[str, float]) -> Policies:
    return {name: np.array([value], float) for name, value in policy.items()}
