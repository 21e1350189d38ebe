"""The blade as a `Model`."""

import math
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Drawing, Exhibit
from optimaint.base.text import counted, number, singular
from optimaint.base.times import MODEL_YEAR, lengths
from optimaint.models.blade.advice import BladeState, advise
from optimaint.models.blade.figures import draw_path
from optimaint.models.blade.settings import MOST_STEPS, BladeSettings
from optimaint.models.blade.simulation import Simulator
from optimaint.models.worlds import AssumingModel
from optimaint.protocol import Array, Choices, Decision, Effort, Metric, Policies, Streams
from optimaint.protocol.abilities import Event

_LONGEST_INTERVAL = 1_000_000
_REPORTED_STEPS = 64_000_000  # gives the paper's blade a cost to about ±0.2%
_PAPER_STEPS = 7_000  # in one replication
_SHORT_HORIZON, _LONG_HORIZON = 10, 30  # lives
# T_r in lives of a crack, L_p over the critical size, k and q: from repairing often to hardly ever.
_STARTS = (
    (0.2, 0.95, 1.0, 0.2),
    (0.85, 0.99, 0.85, 0.05),
    (1.15, 0.99, 0.8, 0.2),
    (0.65, 0.2, 1.5, 0.5),
)


class BladeModel(AssumingModel[BladeSettings]):
    """Routine and reactive inspection, imperfect repair and booked replacement of one blade."""

    name = "blade"
    policy_keys = ("policy", "predictive", "booking")
    unranked_keys = ("step",)

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.settings, self.assumed)

    @cached_property
    def _life(self) -> float:
        """Roughly the steps from a new blade to its failure."""
        onset = self.assumed.onset_law().age_at(math.log(4))
        return self.assumed.rough_life() + min(onset, _LONGEST_INTERVAL)

    def decisions(self) -> list[Decision]:
        growth = self.assumed.growth
        longest = min(max(float(f"{2 * self._life:.0e}"), 10), _LONGEST_INTERVAL)
        shortest, farthest = max(1, longest // 80), min(16 * longest, _LONGEST_INTERVAL)
        critical, smallest = growth.critical_size, growth.initial_size / 2
        decisions = [
            Decision(
                "T_r",
                shortest,
                longest,
                label="routine interval",
                unit="steps",
                integer=True,
                reach=(1, farthest),
            ),
            Decision(
                "L_p",
                critical / 10,
                critical,
                label="replacement threshold",
                reach=(min(smallest, critical / 10), critical),
            ),
        ]
        if self.settings.policy == "reactive":
            decisions.append(
                Decision("k", 0.3, 1.5, label="alarm level over L_p", reach=(0.01, 100))
            )
        if self.settings.booking == "quantile":
            decisions.append(
                Decision("q", 0.02, 0.98, label="booking quantile", reach=(0.001, 0.999))
            )
        return decisions

    def starts(self) -> list[Choices]:
        critical, life = self.assumed.growth.critical_size, self.assumed.rough_life()
        names = [decision.name for decision in self.space]
        found: list[Choices] = []
        for interval, level, k, q in _STARTS:
            steps = min(max(1, round(interval * life)), _LONGEST_INTERVAL)
            start = {"T_r": steps, "L_p": level * critical, "k": k, "q": q}
            found.append({name: start[name] for name in names})
        return found

    def other_forms(self) -> list[dict[str, Any]]:
        fullest = {"policy": "reactive", "predictive": True, "booking": "quantile"}
        changes = {k: v for k, v in fullest.items() if getattr(self.settings, k) != v}
        return [changes] if changes else []

    def longer_horizon(self) -> tuple[str, int] | None:
        horizon = self.settings.horizon
        if horizon is None or horizon >= _SHORT_HORIZON * self._life:
            return None
        longer = min(int(float(f"{_LONG_HORIZON * self._life:.0e}")), MOST_STEPS)
        return ("horizon", longer) if longer > horizon else None

    def per_year(self) -> float | None:
        unit = self.settings.time_unit
        return lengths(unit, MODEL_YEAR)["years"] if unit else None

    def metrics(self) -> list[Metric]:
        rate = f"per {singular(self.settings.time_unit or 'unit time')}"
        spending = f"{self.settings.currency} {rate}".strip()
        cause = partial(Metric, unit=spending, group="cause", minimum=0)
        event = partial(Metric, unit="per 1000 steps", group="event", minimum=0)
        one = 1 / self.simulator.window
        return [
            Metric("cost", "Cost", spending, minimum=0),
            Metric("failure_rate", "Failures", rate, minimum=0, one_event=one / self.settings.step),
            Metric("availability", "Availability", higher_is_better=True, minimum=0, maximum=1),
            cause("cost_inspection", "Inspection and transport"),
            cause("cost_repair", "Repair"),
            cause("cost_preventive", "Preventive replacement"),
            cause("cost_corrective", "Corrective replacement"),
            cause("cost_downtime", "Downtime"),
            event("routine", "Routine inspections"),
            event("reactive", "Reactive inspections"),
            event("repairs", "Repairs"),
            event("preventive", "Preventive replacements"),
            event("corrective", "Corrective replacements", one_event=1000 * one),
            event("downtime", "Steps down"),
        ]

    def chance_events(
        self, policy: Mapping[str, float], metrics: Mapping[str, float]
    ) -> list[Event]:
        settings, costs, steps = self.settings, self.settings.costs, self.simulator.window

        def event(count: str, cause: str, cost: float, times: float = 1) -> dict[str, float]:
            money = times * cost / (steps * settings.step)
            return {count: 1000 * times / steps, cause: money, "cost": money}

        def stop(length: float) -> dict[str, float]:
            lost = event("downtime", "cost_downtime", costs.downtime * settings.step, length)
            return lost | {"availability": -length / steps}

        failure = event("corrective", "cost_corrective", costs.corrective)
        unnoticed = stop(min(policy["T_r"] + settings.lead_time, steps))
        both = failure | unnoticed | {"cost": failure["cost"] + unnoticed["cost"]}
        events = [
            Event(both, "corrective"),
            Event(event("preventive", "cost_preventive", costs.preventive), "preventive"),
            Event(event("repairs", "cost_repair", costs.repair), "repairs"),
        ]
        if "k" in policy:
            visit = costs.inspection + costs.reactive_transport
            events.append(Event(event("reactive", "cost_inspection", visit), "reactive"))
        return events

    def simulate(self, policies: Policies, streams: Streams) -> dict[str, Array]:
        return self.simulator.run(policies, streams)

    def effort(self) -> Effort:
        steps = self.simulator.warm_up + self.simulator.window
        # Precision comes from the number of lives, so longer ones are given part of what they need.
        work = _REPORTED_STEPS * np.clip(_LONG_HORIZON * self._life / _PAPER_STEPS, 1, 16) ** 0.5
        samples = int(2 ** np.round(np.log2(work / steps)).clip(7, 16))
        return Effort(
            samples=samples,
            block=64,
            screening=max(16, samples // 128),
            front=max(32, samples // 32),
            population=32,
            generations=24 if self.settings.booking == "quantile" else 20,
        )

    def check(self, policy: Mapping[str, float]) -> None:
        critical = self.assumed.growth.critical_size
        if not 1 <= policy["T_r"] <= _LONGEST_INTERVAL:
            raise InputError(f"T_r: must be from 1 to {_LONGEST_INTERVAL:,} steps.")
        if not 0 < policy["L_p"] <= critical:
            raise InputError(f"L_p: must be above 0 and at most the critical size, {critical:g}.")
        if policy.get("k", 1) <= 0:
            raise InputError("k: must be above 0.")
        if not 0 < policy.get("q", 0.5) < 1:
            raise InputError("q: must lie between 0 and 1.")

    def describe(self, choices: Choices) -> str:
        policy = self.complete(choices)
        text = f"Inspect every {self.settings.in_words(policy['T_r'])}"
        if "k" in policy:
            level = number(policy["k"] * policy["L_p"])
            text += f", and whenever the monitor puts the crack above {level}"
        text += (
            f". Replace the blade if the crack is above {number(policy['L_p'], 7)}, else repair it."
        )
        if self.settings.predictive:
            when = "it is expected to fail"
            if "q" in policy:
                when = f"its risk of failure reaches {number(100 * policy['q'], 7)}%"
            text += f" After a repair, book a replacement for when {when}, "
            text += "if that is less than one interval away."
        return text

    def assumptions(self) -> list[str]:
        settings = self.settings
        span = (
            f"{counted(settings.horizon, 'step')} from new" if settings.horizon else "the long run"
        )
        return [
            f"Costs are averaged over {span}, without discounting.",
            "An inspection finds the crack's true size. A failure goes unnoticed until a visit.",
            f"A repair leaves {settings.repair_factor:.0%} of the crack, and a replacement takes "
            f"{counted(settings.lead_time, 'step')} to prepare.",
        ]

    def figures(self, choices: Choices) -> dict[str, Drawing]:
        return {"sample_path": partial(draw_path, self.simulator, self.complete(choices))}

    def advise(self, policy: Mapping[str, float], state: Mapping[str, Any]) -> Exhibit:
        return advise(self.settings, policy, BladeState.parse(state))
