"""The fleet model beside RePyability, on the same systems and on one core.

    python -m benchmarks.peers.repyability_peer [--quick]

Both first have to agree on cost and availability. RePyability gets its fastest way to simulate:
its compiled engine where that takes the system, no curve over time, no control variate, and the
best of its batch sizes. Building its diagrams and compiling are not timed. Ours are the public
calls: `optimaint.evaluate` for one policy, with its intervals and checks, and a `StudyProblem`'s
`evaluate` for a population.
"""

import math
import sys
import time
from functools import partial
from importlib.metadata import version

import numpy as np
import surpyval
from repyability import RepairableRBD

import optimaint
from benchmarks.common import print_table
from optimaint.models.fleet import FleetModel

QUICK = "--quick" in sys.argv
HORIZON, DOWNTIME, AGE = 87_600, 500, 600
POPULATION = np.geomspace(300, 1_200, 64).round()
BATCHES = {  # RePyability's, by its engine and by whether it scores a population
    ("numba", False): (256, 1_024, 4_096),
    ("numba", True): (256, 1_024, 4_096),
    ("python", False): (32, 128),
    ("python", True): (8, 24),
}
SYSTEMS = {  # three pumps for ten years: how many are needed, the age kept, and the opportunity
    "Two out of three": (2, 0.0, None),
    "Two out of three, imperfect repair": (2, 0.5, None),
    "Three in series, with opportunities": (3, 0.0, 0.7),
}


def ours(needed, kept, opportunity):
    pump = {
        "name": "pump",
        "count": 3,
        "needed": needed,
        "life": {"law": "weibull", "scale": 1_000, "shape": 2.5},
        "policy": "age",
        "age": [POPULATION[0], POPULATION[-1]],
        "corrective": {
            "cost": 5_000,
            "duration": {"law": "lognormal", "median": 20, "sigma": 0.5},
            "age_kept": kept,
        },
        "preventive": {"cost": 1_000, "duration": {"law": "weibull", "scale": 8, "shape": 3}},
    } | ({"opportunity": opportunity} if opportunity else {})
    # No set-up cost: the two tools charge it by different rules when jobs overlap.
    study = {"horizon": HORIZON, "ageing": "always", "downtime_cost": DOWNTIME}
    return FleetModel(study | {"components": [pump]})


def theirs(needed, kept, opportunity, age):
    def pump():
        duration = surpyval.Weibull.from_params([8, 3])
        part = {
            "reliability": surpyval.Weibull.from_params([1_000, 2.5]),
            "repairability": surpyval.LogNormal.from_params([math.log(20), 0.5]),
            "repair_cost": 5_000,
            "preventive": {"interval": age, "cost": 1_000, "duration": duration},
        }
        if kept:
            part["repair"] = {"model": "kijima1", "q": kept}
        if opportunity:
            part["group"], part["preventive"]["opportunity"] = "pumps", opportunity * age
        return part

    edges = [edge for name in "abc" for edge in (("in", name), (name, "out"))]
    pumps = {name: pump() for name in "abc"}
    return RepairableRBD(edges, pumps, k={"out": needed}, downtime_cost_rate=DOWNTIME)


def their_run(diagram, samples, engine):
    plain = {"control_variate": False, "conditional": False, "curve_points": 1}
    return diagram.availability(HORIZON, mc_samples=samples, seed=1, engine=engine, **plain)


def agreement(name, model, diagram, engine):
    result = their_run(diagram, 8_192 if engine == "numba" else 128 if QUICK else 512, engine)
    metrics = optimaint.evaluate(model, {"pump.age": AGE}, samples=4_096, jobs=1).metrics
    row = [name]
    for metric, other, scale, digits in (
        ("cost", result.cost.mean_interval(), HORIZON, 3),
        ("availability", result.mean_availability_interval(), 1, 5),
    ):
        mine, mean, stderr = metrics[metric], other.estimate / scale, other.standard_error / scale
        if abs(mine.mean - mean) > 4 * math.hypot(mine.stderr, stderr):
            sys.exit(f"{name}: the {metric} is {mine.mean} here and {mean} in RePyability.")
        pairs = ((mine.mean, mine.stderr), (mean, stderr))
        row += [f"{value:.{digits}f} ± {1.96 * error:.{digits}f}" for value, error in pairs]
    return row


def our_run(model, ages):
    """Gives the number of histories. A population's policies are spread over the same ages."""
    if len(ages) == 1:
        return optimaint.evaluate(model, {"pump.age": AGE}, samples=4_096, jobs=1).run.samples
    problem = optimaint.StudyProblem(model, samples=256, jobs=1)
    problem.evaluate(np.linspace(0, 1, len(ages))[:, None])
    return 256 * len(ages)


def their_runs(diagrams, samples, engine):
    for diagram in diagrams:
        their_run(diagram, samples, engine)
    return samples * len(diagrams)


def paces(model, system, ages, engine):
    """Each tool's best histories a CPU second. They take turns, so a busy spell hits both."""
    # RePyability takes one policy at a time, so every eighth stands for the population.
    diagrams = [theirs(*system, age) for age in ages[4::8] or ages]
    sizes = BATCHES[engine, len(ages) > 1]
    runs = [
        partial(our_run, model, ages),
        *(partial(their_runs, diagrams, n, engine) for n in sizes),
    ]
    best = [0.0] * len(runs)
    for _ in range(1 if QUICK else 3):
        for place, run in enumerate(runs):
            start = time.process_time()
            best[place] = max(best[place], run() / (time.process_time() - start))
    return best[0], max(best[1:])


def long_runs():
    """Each at ages that it has not met, since both tools may remember."""
    system = next(iter(SYSTEMS.values()))
    model = FleetModel(ours(*system).settings.model_dump() | {"horizon": None})
    diagrams = {age: theirs(*system, age) for age in range(AGE + 4, AGE - 1, -1)}
    for name, solve in (
        ("optimaint", lambda age: model.exact(model.complete({"pump.age": age}))["cost"]),
        ("RePyability", lambda age: diagrams[age].expected_cost_rate()),
    ):
        times = []
        for age in diagrams:
            start = time.process_time()
            cost = solve(age)
            times.append(time.process_time() - start)
        yield name, f"{cost:.4f}", f"{1e3 * min(times):.2f}"


def main():
    print(f"RePyability {version('repyability')}")
    cases = [
        (name, system, ours(*system), "python" if system[1] or system[2] else "numba")
        for name, system in SYSTEMS.items()
    ]
    print_table(
        ["System", "Cost an hour", "RePyability's", "Availability", "RePyability's"],
        (agreement(name, model, theirs(*s, AGE), engine) for name, s, model, engine in cases),
    )

    def speeds():
        for name, system, model, engine in cases:
            for ages in (POPULATION.tolist(), [AGE]):
                mine, other = paces(model, system, ages, engine)
                figures = (f"{mine:,.0f}", f"{other:,.0f} ({engine})", f"{mine / other:.1f}")
                yield name, len(ages), *figures

    print_table(
        ["System", "Policies", "Histories a CPU second", "RePyability's", "Ratio"], speeds()
    )
    print_table(["The first system's long run, exactly", "Cost an hour", "CPU ms"], long_runs())


if __name__ == "__main__":
    main()
