"""The search on whole plants: how its time grows, and what other optimisers find in that time.

    python -m benchmarks.plants [scaling] [rivals] [--quick]

The rivals get what their advocates would ask for: each component's own optimum to start from,
with our first guess at its opportunity, common random numbers, and our search's CPU time.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import tomlkit
from joblib import Parallel, delayed
from scipy import stats

import optimaint
from benchmarks.common import print_table
from optimaint.analyses.run import Run
from optimaint.analyses.searching import find
from optimaint.models.fleet import FleetModel
from optimaint.search.encoding import Encoding
from tests.search.plants import plant, stand_alone

QUICK = "--quick" in sys.argv
SEEDS = range(2 if QUICK else 3)
FIGURE = Path(__file__).parent / "figures" / "plants.png"
COUPLED = {"hours": 2, "crew": 2, "downtime_cost": 5_000, "ageing": "always"}
FORMS = {
    "any policy": {},
    "age, with opportunities": {"policy": "age", "opportunity": [0.1, 1]},
}
CASES = [(20, "any policy"), (50, "any policy"), (200, "any policy")]
CASES += [(20, "age, with opportunities"), (50, "age, with opportunities")]
# Prints the seconds that a command takes, and the largest resident size of its processes.
WATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def scaling():
    studies = {
        "Independent, any policy": ((20, 50, 500), {}),
        "Crew, set-up and downtime, by age": (
            (20, 200),
            {**COUPLED, "crew": 1, "setup_cost": 200, "each": {"policy": "age"}},
        ),
        "The same, any policy": ((20, 200), {**COUPLED, "crew": 1, "setup_cost": 200}),
    }
    for name, (sizes, keys) in studies.items():
        seconds = {}
        for count in (4, *sizes[: 1 if QUICK else None]):  # the first compiles
            seconds[count], megabytes = _command({"model": "fleet", **plant(count, **keys)})
            tenth = seconds.get(count / 10)
            ratio = f"{seconds[count] / tenth:.1f}" if tenth else ""
            if count in sizes:
                yield name, count, f"{seconds[count]:.1f}", ratio, f"{megabytes:.0f}"


def _command(study):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plant.toml")).write_text(tomlkit.dumps(study))
        command = [sys.executable, "-m", "optimaint", "optimize", str(path), "--json"]
        said = subprocess.run([sys.executable, "-c", WATCH, *command], capture_output=True)
    return map(float, said.stdout.split())


def stock_ga(problem, start, is_over, seed):
    from pymoo.algorithms.soo.nonconvex.ga import GA

    size, generator = 24, np.random.default_rng(seed)
    first = (start + 0.03 * generator.standard_normal((size, len(start)))).clip(0, 1)
    first[0] = start
    search = GA(pop_size=size, sampling=first).setup(
        problem, termination=("n_gen", 10**9), seed=seed
    )
    while not is_over():
        search.next()
    return [search.opt[0].X]


def cma_es(problem, start, is_over, seed):
    """Separable, which learns far faster with so many variables and so few evaluations."""
    import cma

    options = {"bounds": [0, 1], "CMA_diagonal": True, "seed": seed + 1, "verbose": -9}
    search = cma.CMAEvolutionStrategy(start.clip(0.001, 0.999), 0.05, options)
    while not is_over():
        points = search.ask()
        search.tell(points, problem.evaluate(np.array(points))[:, 0].tolist())
    return [search.result.xbest, search.result.xfavorite]


def tpe(problem, start, is_over, seed):
    """In a box about the start: over the whole ranges, no trial ever comes near it."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    boxes = {f"x{n}": (max(x - 0.12, 0), min(x + 0.12, 1)) for n, x in enumerate(start)}

    def cost(trial):
        point = [trial.suggest_float(name, *box) for name, box in boxes.items()]
        return problem.evaluate(np.array(point))[0]

    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    search.enqueue_trial(dict(zip(boxes, start.tolist(), strict=True)))
    while not is_over():
        search.optimize(cost, n_trials=1)
    return [np.array(list(search.best_params.values()))]


RIVALS = {"pymoo's stock GA": stock_ga, "CMA-ES": cma_es, "Optuna's TPE": tpe}


def contest(count, form, seed):
    """Our CPU seconds, and by optimiser its saving on the stand-alone optima, as a share."""
    study = plant(count, **COUPLED, setup_cost=2_000, each=FORMS[form])
    model = FleetModel(study)
    alone = model.row(stand_alone(study))
    optimaint.evaluate(model, stand_alone(study), samples=2, jobs=1)  # loads the kernel
    run, began = Run(model, {"seed": seed, "jobs": 1}), time.process_time()
    with run.running("optimize"):
        answers = {"optimaint": [find(run, model).rounded]}
    seconds, encoding = time.process_time() - began, Encoding(model)
    guess = {n: 0.7 if n.endswith(".opportunity") else v for n, v in stand_alone(study).items()}
    start = np.nan_to_num(encoding.points(model.row(guess)[None])[0], nan=0.5)
    for name, optimiser in RIVALS.items():
        samples = run.quota(model).for_prices().screening
        problem = optimaint.StudyProblem(model, samples=max(samples, 2), seed=seed, jobs=1)
        end = time.process_time() + seconds
        points = optimiser(problem, start, lambda end=end: time.process_time() > end, seed)
        answers[name] = list(encoding.decode(np.array(points)))
    rows = np.array([alone, *(row for rows in answers.values() for row in rows)])
    fresh = Run(model, {"seed": 1_000 + seed, "jobs": 1, "samples": 16})
    costs = [metrics["cost"].mean for metrics in fresh.assess([(model, rows)], "").metrics]
    savings = iter(1 - np.array(costs[1:]) / costs[0])
    # A rival may keep its start, or whichever of its answers turns out the best.
    best = {name: max(next(savings) for _ in rows) for name, rows in answers.items()}
    return seconds, {name: max(v, 0) if name in RIVALS else v for name, v in best.items()}


def rivals():
    cases = CASES[:1] if QUICK else CASES
    tasks = (delayed(contest)(*case, seed) for case in cases for seed in SEEDS)
    found, drawn = Parallel(2, return_as="generator")(tasks), {}
    for count, form in cases:
        seconds, savings = zip(*(next(found) for _ in SEEDS), strict=True)
        drawn[count, form] = {name: _interval([s[name] for s in savings]) for name in savings[0]}
        cells = (f"{mean:.2f} ± {margin:.2f}" for mean, margin in drawn[count, form].values())
        yield count, form, f"{np.mean(seconds):.0f}", *cells
    if not QUICK:
        draw(drawn)


def _interval(shares):
    """The mean over the seeds and the margin of its 95% interval, in percent."""
    return 100 * np.mean(shares), 100 * stats.sem(shares) * stats.t.ppf(0.975, len(shares) - 1)


def draw(savings):
    from matplotlib.figure import Figure

    axes = (figure := Figure(figsize=(8, 3.8), layout="constrained")).subplots()
    names = list(next(iter(savings.values())))
    for place, name in enumerate(names):
        means, margins = np.transpose([case[name] for case in savings.values()])
        where = np.arange(len(means)) + 0.2 * (place - 1.5)
        bars = axes.bar(where, means, 0.19, yerr=margins, capsize=2, label=name)
        axes.bar_label(bars, fmt="%.1f", fontsize=8, padding=1)
    labels = [f"{count} components\n{form}".replace(", ", ",\n") for count, form in savings]
    axes.set_xticks(range(len(savings)), labels, fontsize=9)
    axes.set(ylabel="Saving on the stand-alone optima (%)", ylim=0)
    axes.set_title(
        "Coupled plants at equal CPU time, with 95% intervals over the seeds", fontsize=11
    )
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=len(names), frameon=False)
    FIGURE.parent.mkdir(exist_ok=True)
    figure.savefig(FIGURE, dpi=110)


def main():
    asked = [word for word in sys.argv[1:] if not word.startswith("-")] or ["scaling", "rivals"]
    if "scaling" in asked:
        header = ["Plant", "Components", "Seconds", "Times a tenth of it", "Largest process, MB"]
        print_table(header, scaling())
    if "rivals" in asked:
        print_table(["Components", "Policy", "CPU s each", "optimaint", *RIVALS], rivals())


if __name__ == "__main__":
    main()
