"""The hydro unit as a `Model`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Drawing, Exhibit, Table
from optimaint.base.text import counted, listed
from optimaint.models.hydro import thresholds
from optimaint.models.hydro.exact.optimal import solve
from optimaint.models.hydro.exact.propagation import profile
from optimaint.models.hydro.gauge import with_flows_marked, with_flows_read
from optimaint.models.hydro.kernel import Counts
from optimaint.models.hydro.lives import rough_life
from optimaint.models.hydro.planning import budget, crew
from optimaint.models.hydro.planning.advice import HydroState, advise
from optimaint.models.hydro.planning.figures import draw_thresholds
from optimaint.models.hydro.planning.months import by_month
from optimaint.models.hydro.planning.playback import Playback
from optimaint.models.hydro.settings import MOST_CELLS, MOST_PERIODS, HydroSettings
from optimaint.models.hydro.simulation import Simulator
from optimaint.models.hydro.site import STAND_IN_FLOWS, STAND_IN_TAIL_WATER
from optimaint.models.worlds import AssumingModel
from optimaint.protocol import Array, Choices, Decision, Effort, Metric, Policies, Streams
from optimaint.protocol.abilities import Event

_REPORTED_PERIODS = 48 << 17  # gives the paper's unit a cost to about ±0.05%
_PAPER_LIFE = 20  # periods
_SHORT_HORIZON, _LONG_HORIZON = 2, 6  # lives of the longest-lived component


class HydroModel(AssumingModel[HydroSettings]):
    """Corrective, preventive and opportunistic maintenance of components in series."""

    name = "hydro"
    policy_keys = ("policy",)
    unranked_keys = ("period_days", "risk_unit", "upper_level", "bands")
    read_files = staticmethod(with_flows_read)
    reopened = staticmethod(with_flows_marked)

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.settings, self.assumed)

    def decisions(self) -> list[Decision]:
        return thresholds.decisions(self.assumed)

    def starts(self) -> list[dict[str, float]]:
        return thresholds.starts(self.assumed)

    def other_forms(self) -> list[dict[str, str]]:
        others = {"constant": ["seasonal"], "inflow": ["constant", "seasonal"]}
        return [{"policy": form} for form in others.get(self.settings.policy, [])]

    def longer_horizon(self) -> tuple[str, int] | None:
        settings = self.settings
        life = max(self._lives)
        if settings.periods >= _SHORT_HORIZON * life:
            return None
        most = min(MOST_PERIODS, MOST_CELLS // sum(len(c.bands) for c in settings.components))
        if settings.inflow.series:
            most = min(most, int(len(settings.inflow.series) / settings.period_months))
        periods = min(120 * math.ceil(_LONG_HORIZON * life / 120), most)
        return ("periods", periods) if periods > settings.periods else None

    @cached_property
    def _lives(self) -> list[float]:
        """Roughly, in periods."""
        settings = self.assumed
        return [rough_life(settings, c) / settings.period_days for c in settings.components]

    def per_year(self) -> float:
        return 365.0

    def metrics(self) -> list[Metric]:
        years = self.settings.periods * self.settings.period_months / 12
        span = f"in {counted(years, 'year') if years >= 1 else counted(self.settings.days, 'day')}"
        rate = f"{self.settings.currency}/day" if self.settings.currency else "per day"
        cause = partial(Metric, unit=rate, group="cause", minimum=0)
        event = partial(Metric, unit=span, group="event", minimum=0)
        return [
            Metric("cost", "Cost", rate, minimum=0),
            Metric("failures", "Failures", span, minimum=0),
            Metric("outages", "Outages", span, minimum=0),
            cause("cost_corrective", "Corrective maintenance"),
            cause("cost_preventive", "Preventive maintenance"),
            cause("cost_opportunistic", "Opportunistic maintenance"),
            cause("cost_outage", "Lost generation"),
            event("preventive", "Preventive actions"),
            event("opportunistic", "Opportunistic actions"),
            *(
                event(f"failures_{place}", f"Failures of {component.name}")
                for place, component in enumerate(self.settings.components, 1)
            ),
        ]

    def chance_events(
        self, policy: Mapping[str, float], metrics: Mapping[str, float]
    ) -> list[Event]:
        """Failures are summed as probabilities, and so are never missed."""
        settings = self.settings
        _, planned, along = settings.prices().max(axis=1) / settings.days
        lost = settings.outage_losses().max() / settings.days
        stop = {"preventive": 1, "outages": 1, "cost_preventive": planned, "cost_outage": lost}
        joined = {"opportunistic": 1, "cost_opportunistic": along, "cost": along}
        events = [Event(stop | {"cost": planned + lost}, "preventive")]
        return [*events, Event(joined, "opportunistic")] if settings.components[1:] else events

    def simulate(self, policies: Policies, streams: Streams) -> dict[str, Array]:
        if self.settings.policy == "optimal":
            return self._metrics(self._playback.run(streams))
        return self._metrics(self.simulator.run(policies, streams))

    @cached_property
    def _playback(self) -> Playback:
        return Playback(self.simulator)

    def exact(self, policy: Mapping[str, float]) -> dict[str, float]:
        by_period = profile(self.settings, self.assumed, policy)
        sums = (values.sum(axis=0).reshape(1, -1) for values in by_period)
        return {name: value.item() for name, value in self._metrics(Counts(*sums)).items()}

    def _metrics(self, counts: Counts) -> dict[str, Array]:
        prices = self.settings.prices()
        causes = {
            "cost_corrective": counts.failures * prices[0],
            "cost_preventive": counts.preventive * prices[1],
            "cost_opportunistic": counts.opportunistic * prices[2],
            "cost_outage": counts.lost_generation,
        }
        rates = {name: cost.sum(axis=1) / self.settings.days for name, cost in causes.items()}
        events = ("failures", "outages", "preventive", "opportunistic")
        return {
            "cost": sum(rates.values()),
            **rates,
            **{name: getattr(counts, name).sum(axis=1) for name in events},
            **{f"failures_{place}": own for place, own in enumerate(counts.failures.T, 1)},
        }

    def lower_bound(self) -> float:
        return solve(self.settings).cost / self.settings.days

    def effort(self) -> Effort:
        # Precision comes from the number of lives, so longer ones are given part of what they need.
        work = _REPORTED_PERIODS * np.clip(min(self._lives) / _PAPER_LIFE, 1, 16) ** 0.5
        samples = int(2 ** np.round(np.log2(work / self.assumed.periods)).clip(8, 17))
        screening, front = max(16, samples // 128), max(32, samples // 64)
        if self.settings.policy != "seasonal":
            return Effort(samples=samples, block=1_024, screening=screening, front=front)
        return Effort(
            samples=samples,
            block=1_024,
            screening=screening,
            front=front,
            population=64,
            generations=min(200, 64 + 2 * len(self.space)),
        )

    def arrange(self, policies: Policies) -> Policies:
        bounds = {decision.name: decision for decision in self.space}
        arranged = dict(policies)
        for y1, y2 in dict.fromkeys(thresholds.pairs(self.settings)):
            # Just below y1, the opportunistic threshold is as good as switched off.
            upper = np.maximum(policies[y1], min(1.01 * bounds[y2].low, bounds[y1].high))
            arranged[y1] = bounds[y1].rounded(upper)
            arranged[y2] = np.minimum(policies[y2], bounds[y2].rounded(0.995 * upper))
        return arranged

    def check(self, policy: Mapping[str, float]) -> None:
        for name, value in policy.items():
            if not value > 0:
                raise InputError(f"{name}: must be above 0 (got {value:g}).")
        for y1, y2 in thresholds.pairs(self.settings):
            if not policy[y1] > policy[y2]:
                raise InputError(
                    f"{y1} must be above {y2} (got {policy[y1]:g} and {policy[y2]:g})."
                )

    def describe(self, choices: Choices) -> str:
        if self.settings.policy == "optimal":
            return "Take the action that backward induction gives for the ages, bands and month."
        return crew.in_words(self.assumed, self.complete(choices))

    def tables(self, choices: Choices) -> list[Table]:
        if self.settings.policy == "optimal":
            return []
        return crew.tables(self.assumed, self.complete(choices))

    def assumptions(self) -> list[str]:
        settings, inflow = self.settings, self.settings.inflow
        state = "from the given ages and bands" if any(map(any, settings.starts())) else "from new"
        river = "The inflow is known in advance"
        if inflow.resample:
            river = f"Each year's inflow is drawn from {len(inflow.years or ())} recorded years"
        return [
            f"Costs are averaged over {counted(settings.periods, 'period')} of "
            f"{counted(settings.period_days, 'day')}, {state}, without discounting or a value "
            "for what is left at the end.",
            f"The components ({listed([c.name for c in settings.components])}) fail independently. "
            "Maintenance comes at the end of a period, makes them new, and shares one outage.",
            "A component's risk is its hazard times what a failure costs more than prevention. "
            "The inflow index is the month's flow over the mean flow.",
            river + (f". Source: {inflow.source}" if inflow.source else "."),
        ]

    def caveats(self) -> list[str]:
        flows = self.settings.inflow.monthly == STAND_IN_FLOWS
        curve = self.settings.plant.tail_water == STAND_IN_TAIL_WATER
        if flows and curve:
            return ["The inflow and the tail-water curve are a synthetic stand-in, not site data."]
        part = "inflow" if flows else "tail-water curve"
        return [f"The {part} is a synthetic stand-in, not site data."] if flows or curve else []

    def remarks(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        if metrics["preventive"] + metrics["opportunistic"] > 0.01 * metrics["failures"]:
            return []
        if self.settings.periods < _SHORT_HORIZON * min(self._lives):
            return [
                "This policy hardly ever acts before a failure, but the horizon (periods = "
                f"{self.settings.periods}) is under two lives of any component, and renewal may "
                "pay only after it."
            ]
        return ["This policy hardly ever acts before a failure: in effect, run to failure."]

    def figures(self, choices: Choices) -> dict[str, Drawing]:
        if self.settings.policy == "optimal":
            return {}
        return {"thresholds": partial(draw_thresholds, self.settings, self.complete(choices))}

    def profile(self, policy: Mapping[str, float]) -> Exhibit:
        return self._profile(policy, None, in_own_world=True)

    def simulated_profile(
        self, policy: Mapping[str, float], worlds: Sequence[Self], seed: int, samples: int | None
    ) -> Exhibit:
        playbacks = [Playback(world.simulator) for world in worlds]
        histories = budget.simulated_years(playbacks, policy, seed, samples)
        return self._profile(policy, histories, in_own_world=list(worlds) == [self])

    def _profile(
        self, policy: Mapping[str, float], histories: Array | None, in_own_world: bool
    ) -> Exhibit:
        settings = self.settings
        try:
            exact = profile(settings, self.assumed, policy)
        except InputError:
            if histories is None:
                raise
            years = budget.by_year(settings, None, histories)
            missing = "The events by month need exact values, which this study does not have."
            return replace(years, lines=[*years.lines, missing])
        means = budget.expected_years(settings, exact) if in_own_world else None
        years, months = budget.by_year(settings, means, histories), by_month(settings, exact)
        return Exhibit(
            years.headline,
            [*years.lines, months.headline, *months.lines],
            [*years.tables, *months.tables],
            {**months.data, **years.data},
            {**years.figures, **months.figures},
        )

    def advise(self, policy: Mapping[str, float], state: Mapping[str, Any]) -> Exhibit:
        return advise(self.settings, policy, HydroState.parse(state))
