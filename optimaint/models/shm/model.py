"""The monitored structure as a `Model`."""

import math
import re
from collections.abc import Mapping
from functools import cached_property, partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Drawing, Exhibit
from optimaint.base.text import counted, listed, money, number
from optimaint.models.shm import exhibits, schedule, simulation
from optimaint.models.shm.advice import MonitoringState, advise
from optimaint.models.shm.exact import annual_failure, expectation, posterior_repairs
from optimaint.models.shm.kernel import Counts
from optimaint.models.shm.schedule import FLAG, PLANNED, POSTERIOR, Calendar, Campaign, Schedule
from optimaint.models.shm.settings import MonitoringSettings
from optimaint.models.worlds import AssumingModel
from optimaint.protocol import Array, Choices, Decision, Effort, Metric, Policies, Streams
from optimaint.protocol.abilities import Event


class MonitoringModel(AssumingModel[MonitoringSettings]):
    """Monitoring campaigns and repairs over the design life of one structure."""

    name = "shm"
    policy_keys = ("repair",)
    search_keys = ("bounds", "campaigns", "min_gap")

    def decisions(self) -> list[Decision]:
        return schedule.decisions(self.assumed)

    def starts(self) -> list[Choices]:
        first = self.assumed.campaigns[0]
        return [
            start
            for count in range(max(first, 1), self._calendar.most + 1)
            for start in schedule.evenly_spaced(self.assumed, count)
        ]

    def other_forms(self) -> list[dict[str, str]]:
        return [] if self.settings.repair in ("planned", "any") else [{"repair": "planned"}]

    def metrics(self) -> list[Metric]:
        cause = partial(Metric, unit=self.settings.currency, group="cause", minimum=0)
        event = partial(Metric, unit="in a life", group="event", minimum=0, one_event=1)
        chance = partial(Metric, minimum=0, maximum=1, one_event=1)
        years = len(self.assumed.year_ends()) - 1
        return [
            Metric("cost", "Life-cycle cost", self.settings.currency, minimum=0),
            chance("failure_probability", "Lifetime failure probability"),
            chance("annual_failure_probability", "Peak annual failure probability", peak_of=years),
            cause("cost_initial", "Construction"),
            cause("cost_monitoring", "Monitoring"),
            cause("cost_repair", "Repair"),
            cause("cost_failure", "Failure"),
            event("campaigns", "Monitoring campaigns", one_event=None),
            event("repairs", "Repairs"),
            event("false_alarms", "False alarms"),
        ]

    def chance_events(
        self, policy: Mapping[str, float], metrics: Mapping[str, float]
    ) -> list[Event]:
        costs = self.settings.costs
        failure = {"failure_probability": 1, "cost_failure": costs.failure, "cost": costs.failure}
        events = [Event(failure, "failure_probability")]
        if schedule.schedule(self.settings, policy).campaigns:
            repair = {"repairs": 1, "cost_repair": costs.repair, "cost": costs.repair}
            events.append(Event(repair, "repairs"))
        return events

    def simulate(self, policies: Policies, streams: Streams) -> dict[str, Array]:
        counts = simulation.run(self.settings, self.assumed, policies, streams)
        failures = counts.failures_by_year
        annual = failures / np.maximum(1 - failures.cumsum(axis=1) + failures, 1 / streams.size)
        annual = np.minimum(annual / np.diff(self.settings.year_ends()), 1)
        if (years := math.ceil(self.assumed.life)) != annual.shape[1]:  # the life is in doubt
            annual = np.pad(annual, ((0, 0), (0, years)))
            annual = np.c_[annual[:, : years - 1], annual[:, years - 1 :].max(axis=1)]
        time, action, method = schedule.columns(self.settings, policies)
        metrics = self._priced(time, action, method, counts)
        return metrics | {"annual_failure_probability": annual}

    def exact(self, policy: Mapping[str, float]) -> dict[str, float]:
        return self._exact(schedule.schedule(self.settings, policy))

    def _exact(self, plan: Schedule) -> dict[str, float]:
        settings, years = self.settings, self.settings.year_ends()
        repairs = None
        if self.assumed is not settings and any(c.action == POSTERIOR for c in plan.campaigns):
            repairs = posterior_repairs(self.assumed, plan)
        plan = plan._replace(campaigns=tuple(c for c in plan.campaigns if c.time <= settings.life))
        found = expectation(settings, plan, years, repairs=repairs)
        times, actions, methods = np.reshape(plan.campaigns, (-1, 3)).T
        values = (*found[:3], found.failed[-1], found.discounted_failures, np.diff(found.failed))
        counts = Counts(*(np.array([value]) for value in values))
        metrics = self._priced(times[None], actions[None], methods[None], counts)
        peak = annual_failure(found.failed, years).max()
        return {k: v.item() for k, v in (metrics | {"annual_failure_probability": peak}).items()}

    def _priced(
        self, time: Array, action: Array, method: Array, counts: Counts
    ) -> dict[str, Array]:
        costs, discount = self.settings.costs, self.settings.discount(time)
        price = np.array([monitor.cost for monitor in self.settings.monitors()])[method.astype(int)]
        monitored = counts.held * (action != PLANNED)
        causes = {
            "cost_initial": np.full(len(time), costs.initial),
            "cost_monitoring": (monitored * price * discount).sum(axis=1),
            "cost_repair": costs.repair * (counts.repaired * discount).sum(axis=1),
            "cost_failure": costs.failure * counts.discounted_failures,
        }
        return {
            "cost": sum(causes.values()),
            "failure_probability": counts.failures,
            **causes,
            "campaigns": monitored.sum(axis=1),
            "repairs": counts.repaired.sum(axis=1),
            "false_alarms": counts.false_alarms,
        }

    def effort(self) -> Effort:
        return Effort(samples=1 << 20, block=32_768, screening=2_048, front=65_536, grid=400)

    @cached_property
    def _calendar(self) -> Calendar:
        return Calendar(self.assumed, self.space)

    def arrange(self, policies: Policies) -> Policies:
        return schedule.without_unused(self.settings, self._calendar.arrange(policies))

    def families(self) -> list[dict[str, float]]:
        counts = range(self.settings.campaigns[0], self._calendar.most + 1)
        return [{"campaigns": count} for count in counts]

    def widened(self, choices: Choices) -> "MonitoringModel":
        count, (fewest, most) = _count(choices), self.settings.campaigns
        if count <= most:
            return self
        wider = MonitoringModel(self.assumed.model_dump() | {"campaigns": (fewest, count)})
        return wider if self.assumed is self.settings else wider.in_world(self.settings)

    def complete(self, choices: Choices) -> dict[str, float]:
        given = {d.name: d.read(choices[d.name]) for d in self.space if d.name in choices}
        values = {d.name: 0.0 for d in self.space} | given | {"campaigns": _count(choices)}
        policy = {k: float(v) for k, v in schedule.without_unused(self.settings, values).items()}
        used = [name for name, value in policy.items() if not np.isnan(value)]
        if missing := [name for name in used[1:] if name not in given]:
            raise InputError(f"The policy needs a value for {listed(missing)}.")
        if idle := [name for name in given if name not in used]:
            raise InputError(f"{idle[0]}: has no effect on this schedule. Leave it out.")
        return policy

    def check(self, policy: Mapping[str, float]) -> None:
        settings = self.assumed
        times = [campaign.time for campaign in schedule.schedule(settings, policy).campaigns]
        for i, time in enumerate(times, 1):
            if not 0 <= time <= settings.life:
                raise InputError(f"t{i}: must be within the life, from 0 to {settings.life:g}.")
        for i, (earlier, later) in enumerate(pairwise(times), 1):
            if later <= earlier or later - earlier < settings.min_gap - 1e-9:
                raise InputError(
                    f"t{i + 1} must come at least min_gap = {settings.min_gap:g} after t{i} "
                    f"(got {earlier:g} and {later:g})."
                )
        if policy.get("p", 0.5) < 0 or policy.get("p", 0.5) > 1:
            raise InputError("p: must be a probability, from 0 to 1.")

    def describe(self, choices: Choices) -> str:
        plan = schedule.schedule(self.settings, self.complete(choices))
        parts = []
        for (action, method), run in groupby(plan.campaigns, lambda c: (c.action, c.method)):
            times = [number(campaign.time, 7) for campaign in run]
            when = f"at {'years' if len(times) > 1 else 'year'} {listed(times)}"
            if action == PLANNED:
                parts.append(f"repair {when} without monitoring")
                continue
            how = f" with {self.settings.methods[method].name}" if self.settings.methods else ""
            limit = f"{number(100 * plan.risk_limit, 7)}%"
            risk = f"if the risk of failure before the next visit is above {limit}"
            cause = "if it flags damage" if action == FLAG else risk
            parts.append(f"monitor{how} {when}, and repair {cause}")
        text = "; then ".join(parts) or "do not monitor, and make no repair"
        return f"{text[0].upper()}{text[1:]}."

    def remarks(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        plan = schedule.schedule(self.settings, self.complete(choices))
        cost = self._exact(plan)["cost"]
        rivals = {"Doing nothing": Schedule()}
        if not plan.campaigns or any(campaign.action != PLANNED for campaign in plan.campaigns):
            blind = self._best_blind_repair()
            rivals[f"A blind repair at year {blind.campaigns[0].time:g}, with no monitoring,"] = (
                blind
            )
        return [
            f"{name} is cheaper than this: {money(rival['cost'], self.settings.currency, 5)}, "
            f"with a lifetime failure probability of {number(rival['failure_probability'], 3)}."
            for name, other in rivals.items()
            if (rival := self._exact(other))["cost"] < cost * (1 - 1e-7)
        ]

    def _best_blind_repair(self) -> Schedule:
        def plan(step: int) -> Schedule:
            return Schedule((Campaign(round(step * self.settings.life / 200, 9), PLANNED),))

        coarse = min(range(10, 200, 10), key=lambda step: self._exact(plan(step))["cost"])
        return min(map(plan, range(coarse - 9, coarse + 10)), key=lambda p: self._exact(p)["cost"])

    def assumptions(self) -> list[str]:
        settings, persistence = self.settings, self.settings.detection.persistence
        errors = f"have a correlation of {persistence:g}" if persistence else "are independent"
        return [
            f"Costs are summed over {counted(settings.life, 'year')} and discounted at "
            f"{100 * settings.discount_rate:g}% a year.",
            "A repair makes the structure new. A failure ends its life.",
            f"Detection errors {errors} from one campaign to the next.",
        ]

    def caveats(self) -> list[str]:
        settings, usual = self.settings, MonitoringSettings()
        paris = [
            (s.deterioration.exponent, s.deterioration.initial_size) for s in (settings, usual)
        ]
        if settings.deterioration.law != "paris" and paris[0] != paris[1]:
            return ["exponent and initial_size have no effect unless deterioration.law is paris."]
        return []

    def figures(self, choices: Choices) -> dict[str, Drawing]:
        return dict(self.profile(self.complete(choices)).figures)

    def profile(self, policy: Mapping[str, float]) -> Exhibit:
        return exhibits.profile(self.settings, schedule.schedule(self.settings, policy))

    def advise(self, policy: Mapping[str, float], state: Mapping[str, Any]) -> Exhibit:
        plan = schedule.schedule(self.settings, policy)
        return advise(self.settings, plan, MonitoringState.parse(state))

    def tree(self, choices: Choices) -> Exhibit:
        settings, monitors = self.settings, self.settings.monitors()
        if extra := [name for name in choices if name not in ("t1", "method1")]:
            raise InputError(f"The tree is for one campaign: give t1 and method1, not {extra[0]}.")
        time = Decision("t1", 0, 1).read(choices["t1"]) if "t1" in choices else None
        if time is not None and not 0 <= time <= settings.life:
            raise InputError(f"t1: must be within the life, from 0 to {settings.life:g}.")
        names = tuple(monitor.name for monitor in monitors)
        if len(names) > 1 and "method1" not in choices:
            raise InputError(f"The tree needs a value for method1: {listed(names, 'or')}.")
        method = Decision("method1", 0, 1, options=names).read(choices.get("method1", names[0]))
        return exhibits.decision_tree(settings, time, monitors[int(method)])


def _count(choices: Choices) -> int:
    """The number of the last campaign that has a time."""
    return max((int(name[1:]) for name in choices if re.fullmatch(r"t[1-9]\d?", name)), default=0)
