"""The structure as a `Model`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from optimaint.base.exhibit import Drawing, Exhibit, Table
from optimaint.base.text import counted, number
from optimaint.models.structure import budget, figures, guesses, policies, wording
from optimaint.models.structure.knowledge import Knowledge
from optimaint.models.structure.settings import MOST_PARTS, StructureSettings
from optimaint.models.structure.simulation import blocks
from optimaint.models.structure.simulation.kernel import (
    FAILURES,
    FINDS,
    INSPECTIONS,
    REPAIRS,
    STANDING,
    VISITS,
)
from optimaint.models.worlds import AssumingModel
from optimaint.protocol import Array, Choices, Decision, Effort, Metric, Policies, Streams
from optimaint.protocol.abilities import PlainForms, Tuning

_SCREENING = {6: 256, 20: 128, 150: 64, 400: 32, MOST_PARTS: 16}  # lives, by the most parts
_PROFILE_BLOCKS = 32
_LIKELY = 0.2  # a chance of failure at which it matters that a failure ends nothing
_WEIGHT_DECIMALS = 3


class StructureModel(AssumingModel[StructureSettings]):
    """Inspections and repairs of like parts, of which the structure needs some number."""

    name = "structure"
    policy_keys = ("policy", "look_ahead")
    unranked_keys = ("bins", "look_ahead", "crack.log_c.mean", "crack.exponent")

    def decisions(self) -> list[Decision]:
        if self.settings.policy == "periodic":
            return policies.periodic(self.assumed)
        if self.settings.policy == "thresholds":
            return policies.thresholds(self.assumed, guesses.thresholds(self.assumed))
        return policies.adaptive()

    def starts(self) -> Sequence[Choices]:
        return guesses.thresholds(self.assumed) if self.settings.policy == "thresholds" else []

    def plain_forms(self) -> PlainForms | None:
        if self.settings.policy != "adaptive":
            return None
        return PlainForms(start={"policy": "thresholds"}, grid={"policy": "periodic"})

    def tuning(self, plain: Mapping[str, float]) -> Tuning:
        return guesses.tuning(self.assumed, plain)

    def widened(self, choices: Choices) -> Self:
        """The decisions' names tell the form of a policy."""
        form = policies.form_of(choices)
        if form is None or form == self.settings.policy:
            return self
        other = type(self)(self.assumed.model_dump() | {"policy": form, "bounds": {}})
        return other if self.assumed is self.settings else other.in_world(self.settings)

    def arrange(self, policies: Policies) -> Policies:
        if self.settings.policy != "adaptive":
            return policies
        return {name: values.round(_WEIGHT_DECIMALS) + 0.0 for name, values in policies.items()}

    def run_to_failure(self, choices: Choices) -> Choices | None:
        idle = policies.idle(self.settings.policy, choices)
        return idle if wording.while_clear(self.assumed, self.complete(choices)) else None

    def metrics(self) -> list[Metric]:
        money = partial(Metric, unit=self.settings.currency, minimum=0)
        event = partial(Metric, unit="in a life", group="event", minimum=0, one_event=1)
        chance = partial(Metric, minimum=0, maximum=1)
        years = self.assumed.life
        return [
            money("cost", "Life-cycle cost"),
            chance("failure_probability", "Lifetime failure probability"),
            chance("annual_failure_probability", "Peak annual failure probability", peak_of=years),
            money("spending", "Spending"),
            money("cost_campaign", "Campaigns", group="cause"),
            money("cost_inspection", "Inspection", group="cause"),
            money("cost_repair", "Repair", group="cause"),
            money("cost_failure", "Risk of failure", group="cause"),
            event("visits", "Years with work"),
            event("inspections", "Inspections"),
            event("finds", "Cracks found"),
            event("repairs", "Repairs"),
        ]

    def simulate(self, policies: Policies, streams: Streams) -> dict[str, Array]:
        tallies = self._tallies(policies, streams)
        discounted = {
            k: (v * self._discounts).sum(axis=1) for k, v in self._priced(tallies).items()
        }
        totals, annual = tallies.sum(axis=2), _annual(tallies)
        if (years := self.assumed.life) != self.settings.life:
            annual = np.pad(annual, ((0, 0), (0, years)))
            annual = np.c_[annual[:, : years - 1], annual[:, years - 1 :].max(axis=1)]
        failure = self.settings.costs.failure * (tallies[:, FAILURES] * self._discounts).sum(axis=1)
        return {
            "cost": sum(discounted.values(), failure),
            "failure_probability": totals[:, FAILURES].clip(max=1),
            "annual_failure_probability": annual,
            "spending": np.sum(list(discounted.values()), axis=0),
            **discounted,
            "cost_failure": failure,
            "visits": totals[:, VISITS],
            "inspections": totals[:, INSPECTIONS],
            "finds": totals[:, FINDS],
            "repairs": totals[:, REPAIRS],
        }

    def _tallies(self, chosen: Mapping[str, Any], streams: Streams) -> Array:
        return blocks.run(
            self.settings, self.assumed, policies.rules(self.assumed, chosen), streams
        )

    @cached_property
    def _discounts(self) -> Array:
        return self.settings.discounts()

    def _priced(self, tallies: Array) -> dict[str, Array]:
        """What is spent, by cause, policy and year."""
        return {
            "cost_campaign": self.settings.campaign_cost * tallies[:, VISITS],
            "cost_inspection": self.settings.costs.inspection * tallies[:, INSPECTIONS],
            "cost_repair": self.settings.costs.repair * tallies[:, REPAIRS],
        }

    def effort(self) -> Effort:
        """A life of more parts takes longer to simulate, and varies less."""
        settings = self.assumed
        screening = next(lives for most, lives in _SCREENING.items() if settings.parts <= most)
        screening //= 2 if settings.correlation else 1
        usual = Effort(512 * screening, 4 * screening, screening, front=screening)
        if settings.policy == "adaptive":
            return replace(usual, population=32, generations=140)
        if settings.policy == "thresholds":
            return replace(usual, screening=screening // 2)
        return replace(usual, grid=4_000)  # every pair, below 100 parts

    def describe(self, choices: Choices) -> str:
        return wording.describe(self.assumed, self.complete(choices))

    def tables(self, choices: Choices) -> list[Table]:
        return wording.tables(self.assumed, self.complete(choices))

    def figures(self, choices: Choices) -> dict[str, Drawing]:
        return {"rule": partial(figures.draw_rule, self.assumed, self.complete(choices))}

    def assumptions(self) -> list[str]:
        settings = self.settings
        shared = f"have a correlation of {settings.correlation:g}"
        return [
            f"The structure needs {settings.needed:,} of its {counted(settings.parts, 'like part')}"
            f", whose first cracks {shared if settings.correlation else 'are independent'}.",
            f"Costs are summed over {counted(settings.life, 'year')} and discounted at "
            f"{number(100 * settings.discount_rate, 3)}% a year.",
            "An inspection says only whether it found a crack. A repair makes the part new.",
            "Risk is charged as in the IMP-MARL benchmark, with its quirks."
            if settings.benchmark
            else "Each year's new chance of failure is charged. A failure ends nothing.",
        ]

    def warnings(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        if metrics["failure_probability"] < _LIKELY or not metrics["spending"]:
            return []
        return [
            "This structure is likely to fail. The model goes on after a failure, so work and "
            "further failures are counted that a lost structure would not have."
        ]

    def caveats(self) -> list[str]:
        known = Knowledge(self.settings.model_copy(update={"parts": 1, "needed": 1}))
        if known.failed(2)[0] > 0.5:
            return ["Most parts fail within two years. Check that [crack] has one set of units."]
        if known.failed(self.settings.life)[0] < 1e-12:
            return ["Hardly any part ever fails. Check that [crack] has one set of units."]
        if self.settings.detection.alpha > self.settings.crack.critical_depth:
            return ["Most cracks fail before they can be found. Is detection.alpha a depth?"]
        return []

    def advise(self, policy: Mapping[str, float], state: Mapping[str, Any]) -> Exhibit:
        from optimaint.models.structure.advice import advise  # the readers are slow to import
        from optimaint.models.structure.history import StructureState

        rule = policies.rules(self.settings, policy)
        return advise(self.settings, rule, StructureState.parse(state))

    def simulated_profile(
        self, policy: Mapping[str, float], worlds: Sequence[Self], seed: int, samples: int | None
    ) -> Exhibit:
        count = max(len(worlds), _PROFILE_BLOCKS)
        size = 1 << (max((samples or self.effort().samples) // count, 1) - 1).bit_length()
        means = [
            worlds[block % len(worlds)]._by_year(policy, Streams(size, (seed, block)))
            for block in range(count)
        ]
        joined = {name: np.vstack([block[name] for block in means]) for name in means[0]}
        return budget.profile(self.settings, joined, count * size)

    def _by_year(self, policy: Mapping[str, float], streams: Streams) -> dict[str, Array]:
        tallies = self._tallies(policy, streams)
        return {
            "visits": tallies[:, VISITS],
            "inspections": tallies[:, INSPECTIONS],
            "repairs": tallies[:, REPAIRS],
            "spending": np.sum(list(self._priced(tallies).values()), axis=0),
            "annual_failure_probability": _annual(tallies),
        }


def _annual(tallies: Array) -> Array:
    """The chance of failing in each year, of a structure that stands at its start."""
    return (tallies[:, FAILURES] / tallies[:, STANDING].clip(1e-12)).clip(max=1)  # type: ignore[no-any-return]
