"""A study's decisions, and the way between a user's choices and a row of values.

Every decision that the tasks allow has a column, so that a user may try any policy. One that the
study fixes, or that the search has no use for, is `implied`.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from optimaint.base.errors import InputError, suggest
from optimaint.base.text import listed
from optimaint.models.fleet.policy.checks import fewest
from optimaint.models.fleet.policy.ranges import default_range, searched_policies
from optimaint.models.fleet.settings.equipment import MOST_PARTS, Choice, Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import (
    COMPONENT_KEYS,
    OPTIONAL_KEYS,
    keys_of,
    open_policies,
    possible,
)
from optimaint.models.fleet.settings.times import ends, in_unit
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.protocol import Choices, Decision, Policies

_TIMES = ("age", "interval", "first", "length")
_LIKELY_BEST = ("inspect", "age", "block", "failure")
_MOST_TEETH = 60  # jobs within a horizon: with more, one job makes little difference


class Menu:
    """The decisions of one study."""

    def __init__(self, settings: FleetSettings) -> None:
        self.settings = settings
        self.decisions: dict[str, Decision] = {}
        self.fixed: dict[str, float] = {}
        """The values that the study gives."""
        self.searched: dict[str, tuple[str, ...]] = {}
        """By component: the policies among which the search chooses."""
        self.guesses: dict[str, float] = {}
        for component in settings.components:
            self._add_component(Guesses(settings, component))
        for resource in settings.resources:
            name = resource.name
            self._add(Decision(f"{name}.count", 0, 0, label=f"Number of {name}"), resource.count)
            if charter := resource.charter:
                calling = Decision(f"{name}.call_at", 1, 1, label=f"Call {name} at", unit="jobs")
                most = max(settings.most_jobs(name), ends(charter.call_at)[0])
                low, high = ends(charter.call_at)
                ranged = isinstance(charter.call_at, tuple)
                self._add(calling, (int(low), int(min(high, most))) if ranged else charter.call_at)
                label, unit = f"Keep {name} for", settings.time_unit
                keeping = Decision(f"{name}.length", 1, 1, label=label, unit=unit, log=True)
                self._add(keeping, charter.length)
        for spare in settings.spares:
            self._add(
                Decision(f"{spare.name}.stock", 0, 0, label=f"Stock of {spare.name}"), spare.stock
            )

    def _add(self, decision: Decision, given: Choice | None, searched: bool = True) -> None:
        name = decision.name
        if given is not None:
            low, high = ends(given)
            whole = decision.integer or isinstance(low, int)
            decision = replace(decision, low=low, high=high, given=True, integer=whole)
            decision = replace(decision, reach=self._reach(decision))
            if not isinstance(given, tuple):
                self.fixed[name], searched = given, False
            if not low <= self.guesses.get(name, math.nan) <= high:
                self.guesses[name] = float(decision.from_unit(np.array([0.5]))[0])
        if not searched:
            decision = replace(decision, high=decision.low, implied=True, reach=None)
        self.decisions[name] = decision

    def _reach(self, decision: Decision) -> tuple[float, float]:
        """How far past the user's own range a search may look, to say what that range costs."""
        (owner, _, key), low, high = decision.name.rpartition("."), decision.low, decision.high
        least, most = (
            {
                "count": (max(low // 4, 1), min(4 * high, MOST_PARTS)),
                "stock": (0, min(4 * high + 4, MOST_PARTS)),
                "call_at": (1, min(4 * high, self.settings.most_jobs(owner))),
                "length": (low / 4, 4 * high),
                "opportunity": (0.01, 1),
                "first": (0, high),
            }.get(key)
            or decision.reach
            or (low, high)
        )
        return min(least, low), max(most, high)

    def _add_component(self, guesses: Guesses) -> None:
        component, options = guesses.component, possible(guesses.component)
        searched = self.searched[component.name] = searched_policies(guesses)
        name, places = f"{component.name}.policy", [options.index(p) for p in searched]
        label = f"Policy for {component.name}"
        choice = Decision(
            name, min(places), max(places), label=label, integer=True, options=options
        )
        if len(open_policies(component)) == 1:
            choice, self.fixed[name] = replace(choice, implied=True), places[0]
        self.decisions[name] = choice
        for key in COMPONENT_KEYS:
            if any(key in keys_of(component, policy) for policy in options):
                given = getattr(component, key)
                used = any(key in keys_of(component, policy) for policy in searched)
                decision, guess = default_range(guesses, key, searched)
                self.guesses[decision.name] = guess
                if component.failing == "never" and given is not None:  # less of it is no saving
                    decision = replace(decision, reach=None)
                self._add(decision, given, used and (given is not None or key not in OPTIONAL_KEYS))

    def arrange(self, policies: Policies) -> Policies:
        """Blank what a policy does not use, and give each resource enough for its largest job."""
        arranged = dict(policies)
        for component in self.settings.components:
            options, name = possible(component), f"{component.name}.policy"
            places = np.array([options.index(policy) for policy in self.searched[component.name]])
            chosen = arranged[name] = places[
                np.abs(policies[name][:, None] - places).argmin(axis=1)
            ]
            for key in COMPONENT_KEYS:
                if (name := f"{component.name}.{key}") in policies:
                    used = np.array([key in keys_of(component, policy) for policy in options])
                    used &= key not in OPTIONAL_KEYS or getattr(component, key) is not None
                    arranged[name] = np.where(used[chosen], policies[name], np.nan)
            arranged[f"{component.name}.policy"] = chosen.astype(float)
            for resource in self.settings.resources:
                least = np.array(
                    [fewest(self.settings, component, p, resource.name) for p in options]
                )
                name = f"{resource.name}.count"
                arranged[name] = np.maximum(arranged[name], least[chosen])
        return arranged

    def complete(self, choices: Choices) -> dict[str, float]:
        """A user's choices, with the study's own values for the rest, and NaN for the unused."""
        for name in choices:
            if name not in self.decisions:
                raise InputError(f"Unknown decision '{name}'. {suggest(name, self.decisions)}")
        values = self.fixed | {name: self._read(name, value) for name, value in choices.items()}
        unused = set()
        for component in self.settings.components:
            policy = self._policy_of(component, choices)
            values[f"{component.name}.policy"] = possible(component).index(policy)
            for key in COMPONENT_KEYS:
                name = f"{component.name}.{key}"
                if key not in keys_of(component, policy) and name in choices:
                    raise InputError(f"{name}: the policy '{policy}' has no {key}.")
                if key not in keys_of(component, policy) or (
                    key in OPTIONAL_KEYS and name not in values
                ):
                    unused.add(name)
        if missing := [
            name for name in self.decisions if name not in values and name not in unused
        ]:
            raise InputError(f"The policy needs a value for {', '.join(missing)}.")
        return {name: math.nan if name in unused else values[name] for name in self.decisions}

    def _read(self, name: str, value: float | str) -> float:
        owner, _, key = name.rpartition(".")
        if isinstance(value, str) and key in _TIMES:
            try:
                value = in_unit(value, self.settings.time_unit)
            except InputError as error:
                raise InputError(f"{name}: {error}.") from None
            if key == "interval":
                component = next(c for c in self.settings.components if c.name == owner)
                value = round(value / component.interval_unit, 9) if component.states else value
        return self.decisions[name].read(value)

    def _policy_of(self, component: Component, choices: Choices) -> str:
        """The policy that a user names, or else the only one that goes with the values given."""
        name, searched = component.name, self.searched[component.name]
        if (named := choices.get(f"{name}.policy")) is not None:
            return str(named)
        given = {key for key in COMPONENT_KEYS if f"{name}.{key}" in choices}
        if not given and len(searched) > 1:
            given = {key for key in COMPONENT_KEYS if f"{name}.{key}" in self.fixed}
        for options in (searched, possible(component)):
            fitting = [policy for policy in options if given <= set(keys_of(component, policy))]
            if len(fitting) == 1:
                return fitting[0]
            if fitting:
                break
        options = tuple(fitting) or possible(component)
        raise InputError(f"The policy needs a value for {name}.policy: {listed(options, 'or')}.")

    def shown(self, policy: Mapping[str, float]) -> dict[str, float | str]:
        """The inverse of `complete`: all but what the study fixes, unless it was overruled."""
        return {
            name: decision.show(policy[name])
            for name, decision in self.decisions.items()
            if not math.isnan(policy[name]) and policy[name] != self.fixed.get(name)
        }

    def starts(self) -> list[Choices]:
        """A guess with each kind of policy, and the first again with ample crews and stocks."""
        policies: Policies = {}
        count = max(map(len, self.searched.values())) + 1
        for name, decision in self.decisions.items():
            guess = decision.low if decision.options else self.guesses[name]
            values = decision.rounded(np.full(count, float(guess)))
            if name.endswith((".count", ".stock")):
                values[-1] = decision.high
            policies[name] = values.clip(decision.low, decision.high)
        for component in self.settings.components:
            best_first = sorted(self.searched[component.name], key=_LIKELY_BEST.index)
            options = possible(component)
            turns = [*range(count - 1), 0]
            places = [options.index(best_first[min(n, len(best_first) - 1)]) for n in turns]
            policies[f"{component.name}.policy"] = np.array(places, float)
        policies = self.arrange(policies)
        rows = [self.shown({name: v[row] for name, v in policies.items()}) for row in range(count)]
        rows += [fitted for row in rows for fitted in self._just_in_time(row)]
        return [row for place, row in enumerate(rows) if row not in rows[:place]]

    def _just_in_time(self, choices: Choices) -> Iterator[dict[str, float | str]]:
        """For a lone component: times at the cliffs in its cost, which a scan would step over."""
        component, *others = self.settings.components
        for name in (f"{component.name}.{key}" for key in ("age", "interval")):
            if name in choices and not (others or component.states):
                decision = self.decisions[name]
                for value in _cliffs(component, self.settings.horizon, float(choices[name])):
                    if decision.low <= value <= decision.high:
                        yield {**choices, name: float(f"{value:.4g}")}


def _cliffs(component: Component, horizon: float | None, guess: float) -> Iterator[float]:
    """Just before a failure at a fixed age, and where the last job just misses the horizon."""
    if isinstance(component.life, float):
        yield 0.999 * (
            component.life + (component.delay if isinstance(component.delay, float) else 0)
        )
    if horizon and (jobs := round(horizon / guess)) < _MOST_TEETH:
        yield from (1.001 * horizon / count for count in range(max(jobs - 2, 1), jobs + 3))
