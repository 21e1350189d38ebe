"""The structure: lives a second beside the plain loop, and the search over several seeds.

`speed`, `seeds` or `correlated` runs only that table, and a number gives fewer seeds.
"""

import resource
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

import optimaint
from benchmarks.common import fastest, print_table
from optimaint.montecarlo.evaluator import Evaluator
from tests.reference import structure as plain

sys.path.append(str(Path(__file__).parents[1] / "problems"))
from structure import CASES, SIZES

RNG = np.random.Generator(np.random.SFC64(0))


def speed(case):
    """On one core, under the best rule of four thresholds and after a run that fills the cache."""
    settings = case.settings | {"policy": "thresholds"}
    best = optimaint.optimize("structure", settings=settings, samples=4_096)
    model = optimaint.load_study(best).model
    evaluator, rows = Evaluator(model, 256, jobs=1), model.row(best.decision)[None]
    lives = 64 if case.correlation else 1_024
    slow = partial(
        plain.lives, plain.structure(model.settings), plain.rule(best.decision), lives, RNG
    )
    firsts = iter(range(0, 1_000, 16))  # each round has scenarios of its own
    ours, theirs = fastest([lambda: evaluator.score(rows, 4_096, first=next(firsts)), slow], 3)
    costs = slow()[:, 0]
    gap = abs(costs.mean() - best.metrics["cost"].mean)
    assert gap < 5 * costs.std() / lives**0.5, "the two simulators disagree"
    rates = 4_096 / ours, lives / theirs
    ratio = f"{rates[0] / rates[1]:.0f}"
    return [case.kind, SIZES[case.size][0], *(f"{float(f'{r:.2g}'):,.0f}" for r in rates), ratio]


def searches(case, seeds):
    costs, seconds = [], []
    for seed in range(seeds):
        start = time.perf_counter()
        costs.append(
            optimaint.optimize("structure", settings=case.settings, seed=seed).metrics["cost"]
        )
        seconds.append(time.perf_counter() - start)
    shown = ", ".join(f"{cost:.4g}" for cost in sorted(cost.mean for cost in costs))
    margin = max(cost.high - cost.mean for cost in costs)
    parts = SIZES[case.size][0]
    return [case.kind, parts, case.learned, shown, f"±{margin:.2f}", f"{max(seconds):.0f}"]


def main():
    seeds = next((int(word) for word in sys.argv[1:] if word.isdigit()), 5)
    tables = [word for word in sys.argv[1:] if not word.isdigit()] or (
        "speed",
        "seeds",
        "correlated",
    )
    if "speed" in tables:
        header = ("Case", "Parts", "Our lives a second", "The plain loop's", "Times")
        print_table(header, (speed(c) for c in CASES if not c.campaign and c.size in (0, 2, 4)))
    header = ("Case", "Parts", "Best learner", "Our costs, by seed", "95%", "Most seconds")
    for name, correlation in (("seeds", 0), ("correlated", 0.8)):
        if name in tables:
            print_table(header, (searches(c, seeds) for c in CASES if c.correlation == correlation))
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
