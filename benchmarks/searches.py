"""How good each optimiser's answer truly is over 20 seeds, and what the grid needs to match it.

Name cases to run only those: `python -m benchmarks.searches hydro`. With `--quick`, the grid is
the only rival.
"""

import sys
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import optuna
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution

import optimaint
from benchmarks.common import print_table
from optimaint.analyses.run import Run
from optimaint.analyses.searching import find

QUICK = "--quick" in sys.argv
SEEDS = range(20)
POPULATION = 24
TRIALS = 16 * POPULATION


class Case(NamedTuple):
    study: optimaint.Study
    tolerance: float
    grid_levels: tuple[int, ...]


class Answer(NamedTuple):
    decision: dict[str, Any]
    reported: float
    replications: int
    """Spent on the search, without the re-scoring."""


CASES = {
    "blade": Case(optimaint.load_study("blade"), 0.01, (8, 10, 12, 14, 16, 18, 20, 23)),
    "shm": Case(optimaint.load_study("shm"), 0.003, ()),
    "shm-3": Case(
        optimaint.load_study("shm", {"campaigns": 3}), 0.003, (6, 10, 14, 20, 26, 32, 40, 50, 60)
    ),
    "hydro": Case(optimaint.load_study("hydro"), 0.003, (10, 14, 20, 28, 40, 56, 80)),
}


@cache
def _true_cost(name: str, decision: tuple[tuple[str, Any], ...]) -> float:
    how = {"samples": 32_768, "seed": 1_000} if name == "blade" else {"exact": True}
    return optimaint.evaluate(CASES[name].study, dict(decision), **how).metrics["cost"].mean


def true_costs(name: str, answers: list[Answer]) -> np.ndarray:
    return np.array([_true_cost(name, tuple(answer.decision.items())) for answer in answers])


def ours(case: Case, seed: int, **options: Any) -> Answer:
    """`optimize`, without the short searches of other forms, which no rival is asked for."""
    run = Run(case.study, {"seed": seed, "jobs": 1 if QUICK else -1})
    found = find(run, run.model, **options)
    (best,), _ = run.report(found.model, found.rounded[None])
    return Answer(best.decision, best.metrics["cost"].mean, found.board.replications)


def stock_ga(problem: Any, trials: int, seed: int) -> tuple[np.ndarray, float]:
    result = minimize(problem, GA(pop_size=POPULATION), ("n_eval", trials), seed=seed)
    return result.X, result.F[0]


def evolution(problem: Any, trials: int, seed: int) -> tuple[np.ndarray, float]:
    result = differential_evolution(
        lambda x: problem.evaluate(x.T)[:, 0],
        [(0, 1)] * problem.n_var,
        init=np.random.default_rng(seed).random((POPULATION, problem.n_var)),
        maxiter=-(-trials // POPULATION) - 1,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=seed,
    )
    return result.x, result.fun


def tpe(problem: Any, trials: int, seed: int) -> tuple[np.ndarray, float]:
    def cost(trial: optuna.Trial) -> float:
        point = [trial.suggest_float(f"x{i}", 0, 1) for i in range(problem.n_var)]
        return problem.evaluate(np.array(point))[0]

    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    search.optimize(cost, n_trials=trials)
    return np.array(list(search.best_params.values())), search.best_value


def rival(case: Case, optimiser: Callable[..., Any], budget: int, seed: int) -> Answer:
    """With a power of two of replications for each of about `TRIALS` candidates."""
    samples = 1 << round(np.log2(budget / TRIALS))
    common = optimiser is not stock_ga
    problem = optimaint.StudyProblem(
        case.study, samples=samples, seed=seed, common_random_numbers=common, jobs=-1
    )
    point, reported = optimiser(problem, budget // samples, seed)
    return Answer(problem.decision(point), reported, budget)


def quality(name: str) -> tuple[float, dict[str, list[Answer]]]:
    """The best known cost, and each optimiser's answers."""
    case = CASES[name]
    answers = {"optimaint": [ours(case, seed) for seed in SEEDS]}
    budgets = [answer.replications for answer in answers["optimaint"]]
    rivals = {"stock GA, independent noise": stock_ga, "SciPy DE": evolution, "Optuna TPE": tpe}
    for label, optimiser in rivals.items() if case.grid_levels and not QUICK else ():
        answers[label] = [rival(case, optimiser, budgets[seed], seed) for seed in SEEDS]
    return min(true_costs(name, found).min() for found in answers.values()), answers


def line(name: str, label: str, answers: list[Answer], best: float) -> list[str]:
    true = true_costs(name, answers)
    gaps = np.sort(true / best - 1)
    return [
        name,
        label,
        f"{np.mean([answer.replications for answer in answers]):,.0f}",
        f"{(gaps <= CASES[name].tolerance).sum()} of {len(gaps)}",
        f"{np.median(gaps):.3%}",
        f"{gaps[-2]:.3%}",
        f"{np.mean([answer.reported for answer in answers]):.6g}",
        f"{true.mean():.6g}",
    ]


def lines(name: str) -> Iterator[list[str]]:
    best, answers = quality(name)
    for label, found in answers.items():
        yield line(name, label, found, best)
    # The smallest grids that put 19 seeds within the tolerance, and within the GA's own gap.
    aims = {
        "the tolerance": best * (1 + CASES[name].tolerance),
        "the GA's quality": np.sort(true_costs(name, answers["optimaint"]))[-2],
    }
    for levels in CASES[name].grid_levels:
        found = []
        for seed in SEEDS:
            found.append(ours(CASES[name], seed, method="grid", grid_levels=levels))
            if (true_costs(name, found) > max(aims.values())).sum() > 1:
                break
        met = [aim for aim, cost in aims.items() if (true_costs(name, found) > cost).sum() <= 1]
        if met or levels == CASES[name].grid_levels[-1]:
            verdict = f"meets {' and '.join(met)}" if met else f"still misses {' and '.join(aims)}"
            yield line(name, f"grid, {levels} levels: {verdict}", found, best)
        aims = {aim: cost for aim, cost in aims.items() if aim not in met}
        if not aims:
            return


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    header = (
        "Case", "Optimiser", "Replications", "Within tolerance", "Median gap", "Second worst gap",
        "Mean reported cost", "Mean true cost",
    )  # fmt: skip
    names = [word for word in sys.argv[1:] if word != "--quick"] or CASES
    print_table(header, (row for name in names for row in lines(name)))
