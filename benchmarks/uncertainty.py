"""Does the range hold the true cost, and what does --robust gain? On logs from known parameters.

Run it as `python -m benchmarks.uncertainty [LOGS] [CASE ...]`.
"""

import runpy
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from click.testing import CliRunner
from joblib import Parallel, delayed
from scipy import integrate, stats

import optimaint
from benchmarks.common import print_table
from optimaint.cli import main
from optimaint.study.changes import changed

TUTORIAL = runpy.run_path(str(Path(__file__).parents[1] / "problems/tutorial/generate.py"))
LIFE = stats.weibull_min(2.5, scale=1000)
WATCHED = 1000  # hours, by which 63% of the parts have failed
PLANNED, FAILED = 1, 5
PART = f"""model = "fleet"
[[components]]
name = "part"
policy = "age"
life = {{law = "weibull", scale = 1, shape = 1}}
preventive = {{cost = {PLANNED}}}
corrective = {{cost = {FAILED}}}
"""


class Case(NamedTuple):
    fit: Callable[[Path, np.random.Generator], None]
    """Makes a log, and fits the study file to it."""
    true_cost: Callable[[Path, dict], float]
    samples: int


def command(*words: object) -> None:
    done = CliRunner().invoke(main, [*map(str, words), "--json"], catch_exceptions=False)
    if done.exit_code:
        raise RuntimeError(done.output)


def fit_hydro(study: Path, rng: np.random.Generator) -> None:
    log = study.with_name("log.csv")
    log.write_text("\n".join(TUTORIAL["turbine_log"](rng)), encoding="utf-8")
    optimaint.init_study("hydro", study)
    for kind in ("bands", "hazard"):
        command("fit", kind, log, "--study", study, "--component", "turbine")


def true_hydro_cost(study: Path, decision: dict) -> float:
    model = optimaint.load_study(study).model
    names = ("shape", "scale", "coefficient", "transitions")
    turbine = {f"components.turbine.{name}": TUTORIAL[name.upper()] for name in names}
    kind = model.settings_type
    truth = kind.parse(changed(model.settings.model_dump(), turbine, kind))
    return model.in_world(truth).exact(decision)["cost"]


def fit_part(parts: int) -> Callable[[Path, np.random.Generator], None]:
    def fit(study: Path, rng: np.random.Generator) -> None:
        log = study.with_name("lives.csv")
        rows = (f"{min(t, WATCHED):.1f},{int(t < WATCHED)}" for t in LIFE.rvs(parts, rng))
        log.write_text("\n".join(["life (hours),failed", *rows]), encoding="utf-8")
        study.write_text(PART, encoding="utf-8")
        command("fit", "hazard", log, "--study", study)

    return fit


def true_part_cost(_: Path, decision: dict) -> float:
    age = min(decision["part.age"], LIFE.isf(1e-12))
    return (PLANNED + (FAILED - PLANNED) * LIFE.cdf(age)) / integrate.quad(LIFE.sf, 0, age)[0]


CASES = {
    "hydro": Case(fit_hydro, true_hydro_cost, 32_768),
    "10": Case(fit_part(16), true_part_cost, 0),
    "50": Case(fit_part(80), true_part_cost, 0),
}
TITLES = {"hydro": "Hydro tutorial", "10": "One part, 10 failures", "50": "One part, 50 failures"}


def one_log(name: str, seed: int) -> list[float]:
    case = CASES[name]
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study.toml"
        case.fit(study, np.random.default_rng([7, seed]))
        samples = case.samples or optimaint.load_study(study).model.effort().samples // 4
        options = {"seed": seed, "samples": samples, "jobs": 1}
        plain, robust = (optimaint.optimize(study, robust=r, **options) for r in (False, True))
        true, true_robust = (case.true_cost(study, best.decision) for best in (plain, robust))
    noise, doubt = plain.metrics["cost"], plain.uncertainty.cost
    return [noise.low <= true <= noise.high, doubt.low <= true <= doubt.high, true, true_robust]


def coverage(names: list[str], logs: int) -> Iterator[list[str]]:
    for name in names:
        found = Parallel(n_jobs=-1)(delayed(one_log)(name, seed) for seed in range(logs))
        by_interval, by_range, plain, robust = np.array(found).T
        low, high = stats.binomtest(int(by_range.sum()), logs).proportion_ci()
        gap = (robust - plain) / plain.mean()
        yield [
            TITLES[name],
            f"{by_interval.mean():.1%}",
            f"{by_range.mean():.1%} ({low:.1%} to {high:.1%})",
            f"{plain.mean():.4g}",
            f"{robust.mean():.4g}",
            f"{gap.mean():+.2%} ± {1.97 * stats.sem(gap):.2%}",
        ]


def times(names: list[str]) -> Iterator[list[str]]:
    """In CPU time, at the default effort."""
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            CASES[name].fit(Path(folder) / "study.toml", np.random.default_rng(1))
            study = optimaint.load_study(Path(folder) / "study.toml")
        runs = [(study.as_certain(), False), (study, False), (study, True)]
        best = np.full(3, np.inf)
        for _ in range(3):
            for place, (which, robust) in enumerate(runs):
                start = time.process_time()
                optimaint.optimize(which, robust=robust, jobs=1)
                best[place] = min(best[place], time.process_time() - start)
        yield [TITLES[name], *(f"{ratio:.2f}" for ratio in best[1:] / best[0])]


if __name__ == "__main__":
    count, *chosen = sys.argv[1:] or ["200"]
    chosen = chosen or list(CASES)
    print_table(["Study", "With uncertainty, times plain", "Robust, times plain"], times(chosen))
    header = ["Study", "Held by the interval", "Held by the range", "True cost, plain"]
    print_table([*header, "True cost, robust", "Difference"], coverage(chosen, int(count)))
