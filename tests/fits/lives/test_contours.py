"""With few failures, the drawn worlds stay where the likelihood allows."""

import numpy as np
import pytest
from scipy import stats

import optimaint
from optimaint.study.worlds import draw_worlds

FAILED = np.array([410.0, 620, 700, 935, 1_180])
RUNNING, COUNTS = np.array([150.0, 400, 700, 1_000, 1_400]), np.array([300, 420, 200, 60, 9])
STUDY = """model = "fleet"
time_unit = "days"
horizon = 30
units = 400
[[components]]
name = "cage"
life = 1
corrective = { cost = 1 }
"""
LAWS = {
    "weibull": lambda life: stats.weibull_min(life.shape, scale=life.scale),
    "lognormal": lambda life: stats.lognorm(life.sigma, scale=life.median),
    "gamma": lambda life: stats.gamma(life.shape, scale=life.scale),
    "exponential": lambda life: stats.expon(scale=life.mean),
}


def fitted(folder, law="weibull"):
    rows = [f"{t},Failed,1" for t in FAILED]
    rows += [f"{t},Running,{n}" for t, n in zip(RUNNING, COUNTS, strict=True)]
    (folder / "log.csv").write_text("\n".join(["Hours,Status,Count", *rows]))
    (folder / "s.toml").write_text(STUDY)
    optimaint.update_study(folder / "s.toml", optimaint.fit_hazard(folder / "log.csv", law=law))
    return optimaint.load_study(folder / "s.toml")


@pytest.mark.parametrize("law", LAWS)
def test_each_world_is_as_likely_as_its_draws_say(tmp_path, law):
    def log_likelihood(settings):
        life = LAWS[law](settings.components[0].life)
        return life.logpdf(FAILED / 24).sum() + COUNTS @ life.logsf(RUNNING / 24)

    study = fitted(tmp_path, law)
    worlds = draw_worlds(study.model, study.doubts)
    falls = log_likelihood(worlds.centre) - np.array([*map(log_likelihood, worlds.around)])
    assert np.sqrt(2 * falls) == pytest.approx(np.linalg.norm(worlds.draws, axis=1), abs=0.35)


def test_the_headline_does_not_move_with_the_seed(tmp_path):
    study = fitted(tmp_path)
    found = [optimaint.evaluate(study, seed=seed).uncertainty.cost for seed in range(3)]
    for end in ("mean", "high"):
        values = [getattr(cost, end) for cost in found]
        assert np.ptp(values) < 0.02 * np.mean(values)


def test_a_covariate_is_drawn_with_the_life(tmp_path):
    rng = np.random.default_rng(0)
    loads = rng.uniform(10, 20, 400).round(1)
    lives = (3_000 * (rng.exponential(size=400) * np.exp(-0.2 * (loads - 15))) ** 0.5).round()
    ends, failed = np.minimum(lives, 500), lives < 500
    rows = (f"{t},{int(f)},{z}" for t, f, z in zip(ends, failed, loads, strict=True))
    (tmp_path / "log.csv").write_text("\n".join(["days,failed,load", *rows]))
    path = optimaint.init_study("hydro", tmp_path / "s.toml")
    optimaint.update_study(path, optimaint.fit_hazard(tmp_path / "log.csv"), component="turbine")

    def log_likelihood(settings):
        part = settings.components[0]
        hazard = (ends / part.scale) ** part.shape * np.exp(part.coefficient * loads)
        return np.log(hazard * part.shape / ends)[failed].sum() - hazard.sum()

    study = optimaint.load_study(path)
    worlds = draw_worlds(study.model, study.doubts)
    falls = log_likelihood(worlds.centre) - np.array([*map(log_likelihood, worlds.around)])
    assert np.sqrt(2 * falls) == pytest.approx(np.linalg.norm(worlds.draws, axis=1), abs=0.35)
