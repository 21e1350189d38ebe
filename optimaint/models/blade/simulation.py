"""Sets the kernel up for a block of replications, and turns its counts into rates and costs."""

import math
from functools import lru_cache

import numpy as np
from numpy import float32, int32
from scipy import special

from optimaint.kernels.memory import aligned
from optimaint.kernels.packs import WIDTH
from optimaint.laws import Weibull
from optimaint.models.blade.kernel import (
    NEVER,
    Asset,
    Beliefs,
    Case,
    Counts,
    Material,
    Rules,
    State,
    advance,
)
from optimaint.models.blade.life import residual_life, sizes
from optimaint.models.blade.settings import BladeSettings
from optimaint.models.blade.weather import SPELL, spells
from optimaint.protocol import Array, Policies, Streams

_WARM_UP_LIVES = 6
_COUNTED_LIVES = 24
_SUMMED_INTERVALS = 2_000


class Simulator:
    """One replication of the long run is a warm-up, then a window of whole routine intervals."""

    def __init__(self, settings: BladeSettings, assumed: BladeSettings) -> None:
        self.settings, self.assumed = settings, assumed
        window = settings.weather_window
        self.onset = settings.onset_law()
        self._cracked = settings.rough_life() + (settings.lead_time + max(window.mean_wait))
        self.life = int(self._life(np.array(0)))
        self.warm_up = 0 if settings.horizon else _WARM_UP_LIVES * self.life
        self.window = settings.horizon or _COUNTED_LIVES * self.life
        with np.errstate(divide="ignore"):
            wait_scale = 1 / np.log1p(1 / np.array(window.mean_wait))
        self.asset = Asset(
            half_exponent=float32(settings.growth.exponent / 2),
            initial_size=float32(settings.growth.initial_size),
            critical_size=float32(settings.growth.critical_size),
            repair_factor=float32(settings.repair_factor),
            lead_time=settings.lead_time,
            reactive=settings.policy == "reactive",
            predictive=settings.predictive,
            long_run=settings.horizon is None,
            year=window.year,
            wait_scale=wait_scale,
        )
        self.beliefs = Beliefs(
            half_exponent=float32(assumed.growth.exponent / 2),
            initial_size=float32(assumed.growth.initial_size),
            repair_factor=float32(assumed.repair_factor),
            smallest_size=float(sizes(assumed, 2)[0]),
            critical_size=float32(assumed.growth.critical_size),
        )

    def _life(self, interval: np.ndarray) -> np.ndarray:
        """Roughly the steps that one blade takes to simulate, under these routine intervals."""
        # Longer onsets are cut to an interval or two by the kernel, so they need no longer run.
        onset = np.minimum(self.onset.age_at(math.log(4)), np.maximum(800, 2 * interval))
        return np.ceil(np.maximum(self._cracked + onset, 100)).astype(np.int64)

    def run(self, policies: Policies, streams: Streams) -> dict[str, Array]:
        rules = self.rules(policies)
        material = self.material(streams)
        state, counts = self.start(rules, streams)
        weather = spells(self.settings, self.assumed, streams)
        for steps_done in range(0, rules.last_step.max(), SPELL):
            case = Case(next(weather), material, self.asset, self.beliefs, rules, state, counts)
            advance(steps_done, case)
        counts = Counts(*(count[:, : streams.size] for count in counts))
        return self._metrics(rules, state.crack[:, : streams.size], counts)

    def rules(self, policies: Policies) -> Rules:
        interval = policies["T_r"].astype(np.int64)
        if "q" in policies:
            life = residual_life(self.assumed, policies["q"])
        else:
            table = residual_life(self.assumed) if self.settings.predictive else np.zeros(2)
            life = np.tile(table, (len(interval), 1))
        warm_up, window = np.zeros_like(interval), np.full_like(interval, self.window)
        if self.asset.long_run:
            warm_up = np.maximum(_WARM_UP_LIVES * self._life(interval), interval)
            window = -(-_COUNTED_LIVES * self._life(interval) // interval) * interval
        return Rules(
            interval=interval,
            replace_above=np.minimum(policies["L_p"].astype(float32), self.asset.critical_size),
            inspect_above=(policies.get("k", np.inf) * policies["L_p"]).astype(float32),
            residual_life=life,
            warm_up=warm_up,
            last_step=warm_up + window,
        )

    def material(self, streams: Streams) -> Material:
        keys = streams.generator("material").bit_generator.random_raw(2)
        return Material(keys[0], keys[1], self.onset.scale, self.onset.shape, streams.size)

    def start(self, rules: Rules, streams: Streams) -> tuple[State, Counts]:
        shape, size = (len(rules.interval), max(streams.size, WIDTH)), streams.size
        crack, controller, idle_controller = aligned((3, *shape), float32)
        due, booked, *counts = aligned((2 + len(Counts._fields), *shape), int32)
        blade, calendar = np.zeros((2, *shape), np.int64)
        idle_controller[:], booked[:] = self.beliefs.initial_size, NEVER
        if self.asset.long_run:  # spread the replications over a life's phases and over the seasons
            phase, season = streams.uniform("start", 2)
            due[:, :size] = 2 * self._life(rules.interval)[:, None] * phase
            calendar[:, :size] = rules.interval[:, None] * (season * self.asset.year).astype(int)
        stopped = np.zeros(shape, bool)
        state = State(crack, controller, blade, due, booked, stopped, calendar, idle_controller)
        return state, Counts(*counts)

    def _metrics(self, rules: Rules, crack: Array, counts: Counts) -> dict[str, Array]:
        settings, costs = self.settings, self.settings.costs
        mean = Counts(*(count.mean(axis=1) for count in counts))
        steps = (rules.last_step - rules.warm_up).astype(float)
        routine, reactive, failures = mean.routine, mean.reactive, mean.corrective
        installation = 0.0
        if self.asset.long_run:
            left_out = mean.blades * [_intervals_left_out(self.onset, i) for i in rules.interval]
            steps += left_out * rules.interval
            routine = routine + left_out
            reactive = reactive + left_out * mean.idle_alarms
        else:
            failures = failures + (crack > self.asset.critical_size).mean(axis=1)
            installation = costs.installation * self.asset.reactive
        time = steps * settings.step
        causes = {
            "cost_inspection": routine * (costs.inspection + costs.routine_transport)
            + reactive * (costs.inspection + costs.reactive_transport)
            + installation,
            "cost_repair": mean.repairs * costs.repair,
            "cost_preventive": mean.preventive * costs.preventive,
            "cost_corrective": mean.corrective * costs.corrective,
            "cost_downtime": mean.downtime * settings.step * costs.downtime,
        }
        events = {
            "routine": routine,
            "reactive": reactive,
            "repairs": mean.repairs,
            "preventive": mean.preventive,
            "corrective": mean.corrective,
            "downtime": mean.downtime,
        }
        return {
            "cost": sum(causes.values()) / time,
            "failure_rate": failures / time,
            "availability": 1 - mean.downtime / steps,
            **{name: cost / time for name, cost in causes.items()},
            **{name: 1000 * count / steps for name, count in events.items()},
        }


@lru_cache(maxsize=4_096)
def _intervals_left_out(onset: Weibull, interval: int) -> float:
    """The mean number that the kernel cuts from one onset time: Σ P(onset ≥ j·T_r) over j ≥ 2."""
    with np.errstate(over="ignore"):
        terms = np.exp(-onset.cumulative_hazard(np.arange(2, _SUMMED_INTERVALS) * interval - 1))
        rest = onset.cumulative_hazard(np.float64((_SUMMED_INTERVALS - 0.5) * interval - 1))
    tail = onset.scale * math.gamma(1 + 1 / onset.shape) * special.gammaincc(1 / onset.shape, rest)
    return float(terms.sum() + tail / interval)
