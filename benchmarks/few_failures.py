"""With few failures among many survivors, is the range as the likelihood says it should be?

    python -m benchmarks.few_failures [LOGS]

Each log is of parts in the field, at scattered ages, watched until one in 32 has failed. It is
fitted into a study whose register holds the survivors, and `evaluate` gives the range of the
expected failures in the next 300 hours. The profile likelihood's interval is worked out here, with
none of the package's code.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import optimize, stats

import optimaint
from benchmarks.common import print_table

SCALE, SHAPE, HORIZON, OLDEST = 3_400, 2.2, 300, 1_200
PARTS_FOR_A_FAILURE = 32
STUDY = f"""model = "fleet"
horizon = {HORIZON}
[start]
file = "register.csv"
today = 2027-01-04
[[components]]
name = "part"
policy = "failure"
life = {{law = "weibull", scale = 1000, shape = 1}}
corrective = {{cost = 1}}
"""


def field_record(rng, failures):
    """The ages at failure, and those of the survivors, on the day of the last failure."""
    parts = PARTS_FOR_A_FAILURE * failures
    installed, lives = rng.uniform(0, OLDEST, parts), SCALE * rng.weibull(SHAPE, parts)
    watched = np.sort(installed + lives)[failures - 1] - installed
    has_failed = lives <= watched + 1e-6
    return lives[has_failed].round(1), watched[~has_failed & (watched >= 1)].round()


def expected(scale, shape, ages):
    """Failures within the horizon. A second one of the same part is too rare to count."""
    return -np.expm1((ages / scale) ** shape - ((ages + HORIZON) / scale) ** shape).sum()


def profile_interval(failed, running):
    """The least and the most failures among the lives within 1.92 of the best log-likelihood."""
    ages, count = np.r_[failed, running] / OLDEST, len(failed)
    shapes, logs = np.geomspace(0.05, 40, 500), np.log(failed / OLDEST).sum()
    rates = count / (ages ** shapes[:, None]).sum(axis=1)
    best = count * np.log(shapes * rates) + (shapes - 1) * logs
    ends = []
    for shape, rate, room in zip(shapes, rates, 1.92073 - (best.max() - best), strict=True):
        for side in (-30, 30) if room > 0 else ():
            step = optimize.brentq(lambda u, r=room: count * (np.expm1(u) - u) - r, 0, side)
            ends.append(expected(OLDEST * (rate * np.exp(step)) ** (-1 / shape), shape, running))
    return min(ends), max(ends)


def one_log(failures, seed):
    failed, running = field_record(np.random.default_rng([failures, seed]), failures)
    with tempfile.TemporaryDirectory() as name:
        study, log = Path(name, "study.toml"), Path(name, "log.csv")
        rows = [*(f"{t},Failed" for t in failed), *(f"{t},Running" for t in running)]
        log.write_text("\n".join(["Hours,Status", *rows]), encoding="utf-8")
        Path(name, "register.csv").write_text("\n".join(map(str, ["Hours", *running])), "utf-8")
        study.write_text(STUDY, encoding="utf-8")
        optimaint.update_study(study, optimaint.fit_hazard(log))
        found = optimaint.evaluate(study, samples=1_024, seed=seed, jobs=1).uncertainty.cost
    low, high = HORIZON * found.low, HORIZON * found.high
    least, most = profile_interval(failed, running)
    true = expected(SCALE, SHAPE, running)
    return low <= true <= high, least <= true <= most, (high - low) / (most - least)


def rows(logs):
    for failures in (5, 10, 50):
        found = Parallel(n_jobs=-1)(delayed(one_log)(failures, seed) for seed in range(logs))
        held, by_profile, ratio = np.array(found).T
        low, high = stats.binomtest(int(held.sum()), logs).proportion_ci()
        share = f"{held.mean():.1%} ({low:.1%} to {high:.1%})"
        yield (
            failures,
            share,
            f"{by_profile.mean():.1%}",
            f"{np.median(ratio):.2f}",
            f"{ratio.max():.2f}",
        )


if __name__ == "__main__":
    header = ["Failures", "Held by the range", "By the profile likelihood", "Median width over its"]
    print_table([*header, "Largest"], rows(int(sys.argv[1]) if sys.argv[1:] else 200))
