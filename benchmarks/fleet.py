"""How the fleet's simulation scales, and how often its intervals hold the exact value.

    python -m benchmarks.fleet [--quick]

Times are CPU times on one core.
"""

import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from scipy import integrate

import optimaint
from benchmarks.common import print_table
from optimaint.models.fleet import FleetModel
from optimaint.protocol import Streams

QUICK = "--quick" in sys.argv
SEEDS, SAMPLES = 100 if QUICK else 400, 256
RARE_SEEDS, RARE_SAMPLES = 50 if QUICK else 200, 64
COMMANDS = ("advise", "profile", "evaluate")


def plant(units, years):
    """Its units share fitters and spares, so every one of them is simulated."""
    work = {"needs": {"fitters": 1}, "spare": "kit"}
    pump = {
        "name": "pump",
        "count": 2,
        "needed": 1,
        "life": {"law": "weibull", "scale": 700, "shape": 2.2},
        "policy": "age",
        "age": 450,
        "opportunity": 0.8,
        "corrective": work | {"duration": {"law": "lognormal", "median": 3, "sigma": 0.5}},
        "preventive": work | {"duration": 1},
    }
    valve = {
        "name": "valve",
        "life": {"law": "exponential", "mean": 2_000},
        "hidden": True,
        "policy": "inspect",
        "interval": 180,
        "inspection": {"duration": 0.1, "needs": {"fitters": 1}},
        "corrective": {"duration": 2, "needs": {"fitters": 1}},
    }
    return FleetModel(
        {
            "time_unit": "days",
            "horizon": 365 * years,
            "units": units,
            "resources": [{"name": "fitters", "count": 1 + units // 20}],
            "spares": [{"name": "kit", "stock": 2 + units // 4, "lead_time": 30}],
            "components": [pump, valve],
        }
    )


def scaling():
    sizes = [(10, 10), (100, 10), (1_000, 10), (10_000, 10), (100, 100), (100, 1_000)]
    runs, best = {}, dict.fromkeys(sizes, math.inf)
    for units, years in sizes:
        model, size = plant(units, years), 1 << max(0, round(math.log2(100_000 / units / years)))
        runs[units, years] = partial(model.simulate, model.named(model.row({})[None])), size
    for turn in range(3 if QUICK else 6):  # they take turns, so that a busy spell hits all alike
        for key, (run, size) in runs.items():
            start = time.process_time()
            run(Streams(size, (turn,)))
            best[key] = min(best[key], (time.process_time() - start) / size)
    for units, years in sizes:
        tenth = best.get((units, years // 10) if years > 10 else (units // 10, years))
        ratio = f"{best[units, years] / tenth:.1f}" if tenth else ""
        yield f"{units:,}", f"{years:,}", f"{1e3 * best[units, years]:.3g}", ratio


def write_register(folder, units, components, coupled):
    """A study of 10,000 listed parts, with a doubt about the life of each component."""
    rng = random.Random(0)
    scales = [round(rng.uniform(1_000, 6_000)) for _ in range(components)]
    ages = [
        f"U{unit},c{place},{rng.uniform(0, 0.35 * scale):.0f}"
        for unit in range(units)
        for place, scale in enumerate(scales)
    ]
    Path(folder, "register.csv").write_text("\n".join(["unit,component,age", *ages]))
    lines = ['model = "fleet"', 'time_unit = "days"', "downtime_cost = 500"]
    lines.append('start = {file = "register.csv", today = 2027-01-01}')
    if coupled:
        lines += ['horizon = "10 years"', 'resources = [{name = "crew", count = 12, rate = 300}]']
    needs = ", needs = {crew = 1}" if coupled else ""
    for place, scale in enumerate(scales):
        lines += [
            f'[[components]]\nname = "c{place}"\nage = {0.35 * scale}',
            f'life = {{law = "weibull", scale = {scale}, shape = 2.5}}',
            f'corrective = {{cost = 5000, duration = "8 hours"{needs}}}',
            f'preventive = {{cost = 500, duration = "2 hours"{needs}}}',
        ]
    lines.append("[uncertain]")
    for place, scale in enumerate(scales):
        lines.append(
            f"components.c{place}.life.scale = {{low = {0.8 * scale}, high = {1.25 * scale}}}"
        )
    Path(folder, "study.toml").write_text("\n".join(lines))
    return Path(folder, "study.toml")


def whole_command(command, study):
    """Its CPU time and its peak memory, in a process of its own."""
    line = [sys.executable, "-m", "optimaint", command, study, "--jobs", "1"]
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    seconds = used.ru_utime + used.ru_stime
    return "failed" if status else f"{seconds:.0f} s, {used.ru_maxrss / 1024:.0f} MB"


def registers():
    for units, components in [(2_000, 5)] if QUICK else [(2_000, 5), (20, 500)]:
        for coupled in (False, True):
            with tempfile.TemporaryDirectory() as folder:
                study = write_register(folder, units, components, coupled)
                used = [whole_command(command, study) for command in COMMANDS]
            yield f"{units:,} by {components}", "yes" if coupled else "no", *used


def solved_cases():
    """Each with the cost and availability that a formula gives."""

    def survival(age):
        return math.exp(-((age / 1_000) ** 2.5))

    life = {"law": "weibull", "scale": 1_000, "shape": 2.5}
    tasks = {"corrective": {"cost": 5}, "preventive": {"cost": 1}}
    bearing = {"name": "bearing", "life": life, "policy": "age", "age": 493} | tasks
    cost = (5 - 4 * survival(493)) / integrate.quad(survival, 0, 493)[0]
    yield "Age replacement", {"components": [bearing]}, {"cost": cost}

    tasks = {"inspection": {"cost": 1}, "corrective": {"cost": 20}}
    detector = {"name": "detector", "life": {"law": "exponential", "mean": 3_650}, "hidden": True}
    detector |= {"policy": "inspect", "interval": 73} | tasks
    failed = -math.expm1(-73 / 3_650)
    exact = {"cost": (1 + 20 * failed) / 73, "availability": failed * 3_650 / 73}
    yield "A hidden failure", {"components": [detector]}, exact

    repair = {"cost": 1, "duration": {"law": "exponential", "mean": 0.5}, "needs": {"fitter": 1}}
    machine = {"name": "machine", "life": {"law": "exponential", "mean": 1}, "corrective": repair}
    study = {"units": 2, "resources": [{"name": "fitter"}], "components": [machine]}
    yield "Two machines, one fitter", study, {"cost": 1.2, "availability": 0.6}


def coverage():
    for name, study, exact in solved_cases():
        run = partial(optimaint.evaluate, FleetModel(study), {}, samples=SAMPLES, jobs=1)
        run = partial(run, exact=False)
        found = [run(seed=seed).metrics for seed in range(SEEDS)]
        for metric, value in exact.items():
            held = sum(own[metric].low <= value <= own[metric].high for own in found)
            errors = [own[metric].mean / value - 1 for own in found]
            yield name, metric, f"{held / SEEDS:.1%}", mean_error(errors, 3)


def weibull(scale, shape):
    return {"law": "weibull", "scale": scale, "shape": shape}


FILTER = {"name": "filter", "life": weibull(10, 3), "age": 5.54}
FILTER |= {"corrective": {"cost": 200}, "preventive": {"cost": 50}}
VESSEL = {"name": "vessel", "life": weibull(14_600, 4), "age": 1_109}
VESSEL |= {"corrective": {"cost": 1e8}, "preventive": {"cost": 1e4}}
HOSE = {"name": "hose", "life": weibull(3_650, 2.5), "age": 12.36}
HOSE |= {"corrective": {"cost": 1e8}, "preventive": {"cost": 100}}
TRIP = {"name": "trip", "life": {"law": "exponential", "mean": 3.65e6}, "hidden": True}
TRIP |= {"interval": 6.98, "corrective": {"cost": 2_000}, "inspection": {"cost": 200}}


def over_a_life(part, value):
    """The mean of `value(age, task)` at the end of a life, for a part that goes by its age."""
    scale, shape, planned = part["life"]["scale"], part["life"]["shape"], part["age"]

    def failing(hazard):
        return math.exp(-hazard) * value(scale * hazard ** (1 / shape), part["corrective"])

    hazard = (planned / scale) ** shape
    failed = integrate.quad(failing, 0, hazard, epsabs=0, epsrel=1e-10)[0]
    return failed + math.exp(-hazard) * value(planned, part["preventive"])


def while_running(part):
    """Its cost and downtime in a time unit of running."""
    life = over_a_life(part, lambda age, task: age)
    cost = over_a_life(part, lambda age, task: task["cost"])
    return cost / life, over_a_life(part, lambda age, task: task.get("duration", 0)) / life


def long_run(parts, downtime_cost=0):
    cost, down = map(sum, zip(*map(while_running, parts), strict=True))
    return (cost + downtime_cost * down) / (1 + down)


def after_many_lives(part, horizon):
    rate = while_running(part)[0]
    offset = over_a_life(part, lambda age, task: rate * age**2 / 2 - age * task["cost"])
    return rate + offset / over_a_life(part, lambda age, task: age) / horizon


def if_seldom_failing(part, horizon):
    lives, left = divmod(horizon, part["age"])
    last = (left / part["life"]["scale"]) ** part["life"]["shape"] * part["corrective"]["cost"]
    return (lives * over_a_life(part, lambda age, task: task["cost"]) + last) / horizon


def discounted(part, rate, shocks=0.0, shock_cost=0.0):
    """Beside it, a unit may have `shocks` that take no time, in each time unit of running."""
    fall = over_a_life(part, lambda age, task: -math.expm1(-rate * (age + task.get("duration", 0))))
    cost = over_a_life(part, lambda age, task: task["cost"] * math.exp(-rate * age))
    running = over_a_life(part, lambda age, task: -math.expm1(-rate * age) / rate)
    return rate * (cost + shocks * shock_cost * running) / fall


def taking(part, corrective, preventive, **keys):
    times = {"corrective": corrective, "preventive": preventive}
    return part | {kind: part[kind] | {"duration": time} | keys for kind, time in times.items()}


def rare_cases():
    """Each in days, with the cost that a formula gives."""
    both, rate = [FILTER, VESSEL], math.log(1.05) / 365
    yield "A filter and a vessel", {"components": both}, long_run(both)
    yield "A hose", {"components": [HOSE]}, long_run([HOSE])
    cost = after_many_lives(FILTER, 3_650) + if_seldom_failing(VESSEL, 3_650)
    yield "Filter and vessel, ten years", {"components": both, "horizon": 3_650}, cost
    cost = discounted(FILTER, rate) + discounted(VESSEL, rate)
    yield "Filter and vessel, discounted", {"components": both, "discount_rate": 0.05}, cost

    slow = [taking(FILTER, 0.3, 0.1), taking(VESSEL, 200, 2)]
    yield "With downtime", {"components": slow, "downtime_cost": 500}, long_run(slow, 500)
    crewed = [
        taking(FILTER, 0.3, 0.1, needs={"crew": 1}),
        taking(VESSEL, 200, 2, needs={"crew": 1}),
    ]
    study = {"units": 2, "resources": [{"name": "crew", "count": 4}], "downtime_cost": 500}
    yield "With an ample crew", study | {"components": crewed}, 2 * long_run(slow, 500)
    surge = {"name": "surge", "life": {"law": "exponential", "mean": 1e5}}
    study = {"components": [slow[0], surge | {"corrective": {"cost": 1e6}}], "discount_rate": 0.05}
    yield "With downtime, discounted", study, discounted(slow[0], rate, 1e-5, 1e6)

    # Three machines and one fitter, with like repairs: a chain of how many are down.
    repair = {"duration": {"law": "exponential", "mean": 0.5}, "needs": {"crew": 1}}
    jam = {"name": "jam", "life": {"law": "exponential", "mean": 10}}
    parts = [
        jam | {"corrective": repair | {"cost": 1}},
        surge | {"corrective": repair | {"cost": 1e6}},
    ]
    shares = [math.perm(3, down) * (0.5 * (0.1 + 1e-5)) ** down for down in range(4)]
    down = sum(count * share for count, share in enumerate(shares)) / sum(shares)
    study = {"units": 3, "resources": [{"name": "crew"}], "downtime_cost": 100, "components": parts}
    yield "With one fitter for three", study, (3 - down) * (0.1 + 10) + 100 * down

    failed = -math.expm1(-6.98 / 3.65e6)
    running = failed * 3.65e6 / 6.98
    cost = (200 + 2_000 * failed) / 6.98 + 3e7 * (1 - running) + running * long_run([FILTER])
    yield "A hidden trip and a filter", {"components": [FILTER, TRIP], "downtime_cost": 3e7}, cost


def rare_coverage():
    for name, study, cost in rare_cases():
        model = FleetModel(study | {"time_unit": "days"})
        run = partial(optimaint.evaluate, model, {}, samples=RARE_SAMPLES, jobs=1, exact=False)
        found = [run(seed=seed).metrics["cost"] for seed in range(RARE_SEEDS)]
        held = sum(own.low <= cost <= own.high for own in found) / RARE_SEEDS
        reach = statistics.median((own.high - own.low) / 2 / cost for own in found)
        errors = [own.mean / cost - 1 for own in found]
        yield name, f"{cost:.6g}", f"{held:.1%}", f"±{reach:.4%}", mean_error(errors, 4)


def mean_error(errors, digits):
    margin = 1.96 * statistics.pstdev(errors) / math.sqrt(len(errors))
    return f"{statistics.fmean(errors):+.{digits}%} ± {margin:.{digits}%}"


def main():
    print_table(["Units", "Years", "CPU ms a history", "Times a tenth of it"], scaling())
    print_table(["Units and components", "Horizon and crew", *COMMANDS], registers())
    print_table(["Study", "Metric", f"Held in {SEEDS} seeds", "Mean error"], coverage())
    header = ["Rare failures", "Cost", f"Held in {RARE_SEEDS} seeds", "Interval", "Mean error"]
    print_table(header, rare_coverage())


if __name__ == "__main__":
    main()
