"""A given shape for few failures, and a bound for none."""

import json
import math
import tomllib

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

from optimaint import InputError, fit_hazard, init_study, load_study, propose_reading, update_study
from optimaint.fits.lives.fixed_shape import fit_scale, least_scale, scale_contours, scale_of
from optimaint.fits.lives.likelihood import fit_law
from optimaint.laws import Weibull
from tests.fits.lives.samples import censored, exposure, mixed

HEADER = "hours,failed,entry,quantity"
FEW = [(400, 1, 0, 1), (650, 1, 100, 2), (900, 0, 0, 6), (1200, 0, 300, 4)]
NONE = [(t, 0, entry, n) for t, _, entry, n in FEW]


def watched(shape):
    return sum(n * (t**shape - entry**shape) for t, _, entry, n in FEW)


def warned(fit, words):
    return any(words in warning for warning in fit.warnings)


def log_likelihood(spells, shape, scale, gamma):
    law = stats.weibull_min(shape, scale=scale * np.exp(-gamma * spells.covariates[:, 0] / shape))
    found = spells.sound < spells.stop
    ends = np.where(spells.failed, law.pdf(spells.stop), law.sf(spells.stop))
    ends = np.where(found, law.sf(spells.sound) - law.sf(spells.stop), ends)
    return spells.weights @ np.log(ends / law.sf(spells.start))


@pytest.mark.parametrize("shape", [0.1, 1, 2.5, 20])
def test_the_scale_and_its_interval_by_hand(save, shape):
    fit = fit_hazard(save(HEADER, FEW), shape=shape)
    data, scale = fit.data, (watched(shape) / 3) ** (1 / shape)
    ends = (2 * float(watched(shape)) / stats.chi2.ppf([0.975, 0.025], [8, 6])) ** (1 / shape)
    assert (data["shape"], data["shape_fixed"], data["lower_bounds"]) == (shape, True, None)
    assert data["intervals"]["shape"] == {"low": None, "high": None}
    law = stats.weibull_min(shape)
    for key, factor in {"scale": 1, "mean_life": law.mean(), "b10": law.ppf(0.1)}.items():
        assert data[key] == pytest.approx(scale * factor)
        assert list(data["intervals"][key].values()) == pytest.approx(ends * factor)
    assert data["aicc"] == pytest.approx(2 - 2 * data["log_likelihood"] + 4 / 11)
    assert warned(fit, "assumed shape") and not warned(fit, "--shape")


def test_any_censoring_and_a_covariate_follow_the_profile_likelihood():
    spells = mixed(30)
    fit = fit_scale(spells, 1.8)
    scale, (gamma,) = scale_of(fit, fit.powered), fit.coefficients
    assert fit.log_likelihood == pytest.approx(log_likelihood(spells, 1.8, scale.value, gamma))
    for value, fall in zip(scale, [0, 1.92073, 1.92073], strict=True):
        guess = gamma + 1.8 * math.log(value / scale.value) / 11
        best = optimize.minimize_scalar(
            lambda g, value=value: -log_likelihood(spells, 1.8, value, g),
            bounds=(guess - 0.1, guess + 0.1),
        )
        assert fit.log_likelihood + best.fun == pytest.approx(fall, abs=1e-3)


def test_the_likeliest_shape_gives_back_the_free_fit():
    free = fit_law("weibull", mixed())
    fit = fit_scale(mixed(), free.law.shape)
    assert fit.law.scale == pytest.approx(free.law.scale, rel=1e-5)
    assert fit.coefficients == pytest.approx(free.coefficients, rel=1e-5)


def coverage(expected, inspected, runs):
    """The share of records of 20 lives whose interval, or bound, holds the true scale of 100."""
    rng, held = np.random.default_rng(1), 0
    end = 100 * (-math.log(1 - expected / 20)) ** 0.5
    for _ in range(runs):
        life = 100 * rng.weibull(2, 20)
        failed, stop, sound = life < end, np.minimum(life, end), None
        if inspected:
            sound = np.where(failed, life // (end / 2) * end / 2, end)
            stop = np.where(failed, sound + end / 2, end)
        spells = exposure(stop, failed, sound=sound)
        if failed.any():
            fit = fit_scale(spells, 2)
            _, low, high = scale_of(fit, fit.powered)
        else:
            low, high = least_scale(spells, 2), math.inf
        held += low < 100 < high
    return held / runs


@pytest.mark.parametrize("expected", [1, 2, 4])
@pytest.mark.parametrize(("inspected", "least"), [(False, 0.95), (True, 0.9)])
def test_intervals_hold_the_truth_with_few_failures(expected, inspected, least):
    assert least <= coverage(expected, inspected, 200) < 1


def test_no_failure_gives_bounds_and_no_estimate(save):
    fit = fit_hazard(save(HEADER, NONE), shape=2)
    least, usual = fit.data["lower_bounds"], fit_hazard(save(HEADER, FEW)).data
    law = stats.weibull_min(2, scale=least["scale"])
    chance = math.prod((law.sf(t) / law.sf(entry)) ** n for t, _, entry, n in NONE)
    assert chance == pytest.approx(0.05)
    assert [least["mean_life"], least["b10"]] == pytest.approx([law.mean(), law.ppf(0.1)])
    assert [fit.data[key] for key in least] == [None] * 3
    assert fit.data.keys() == usual.keys() and not fit.settings
    json.dumps(fit.data, allow_nan=False)


def test_no_failure_and_no_shape_is_an_error_with_the_bound(save):
    with pytest.raises(InputError, match=r"constant.*at least 100\.1 hours.*--shape"):
        fit_hazard(save("hours,status", [(t, "running") for t in (50, 100, 150)]))


def test_covariates_do_not_stand_in_the_way(save):
    rows = [(100 + 37 * n % 90, int(n == 3), 1.5 + n * 7 % 5) for n in range(12)]
    for lives in (rows, [(t, 0, z) for t, _, z in rows]):
        fit = fit_hazard(path := save("hours,failed,load", lives), shape=2)
        plain = fit_hazard(save("hours,failed", [row[:2] for row in lives]), shape=2)
        assert fit.headline == plain.headline and warned(fit, "left out: 'load'")
    assert fit_hazard(path, shape=2, reading=propose_reading(path)).headline == plain.headline
    with pytest.raises(InputError, match="at least"):
        fit_hazard(path)
    rows[8] = (156, 1, 3.5)
    named = fit_hazard(save("hours,failed,load", rows), shape=2, covariates="load")
    assert list(named.data["coefficients"]) == ["load"]


def test_a_history_stays_one_without_its_covariate(save):
    rows = [(10 * n, int(n in (4, 9)), 1.5 + n * 7 % 5) for n in range(12)]
    fit = fit_hazard(save("hours,failed,load", rows), shape=1)
    assert fit.data["reading"]["layout"] == "histories" and not fit.data["coefficients"]
    assert fit.data["scale"] == pytest.approx(110 / 2)


@pytest.mark.parametrize("shape", [0, -1, math.nan, math.inf, 500, "two", True])
def test_a_bad_shape_is_refused(save, shape):
    with pytest.raises(InputError, match=r"--shape.*from 0\.1 to 20"):
        fit_hazard(save(HEADER, FEW), shape=shape)


@pytest.mark.parametrize("law", ["exponential", "gamma", "best"])
def test_only_a_weibull_law_takes_a_shape(save, law):
    with pytest.raises(InputError, match="Only a Weibull"):
        fit_hazard(save(HEADER, FEW), shape=2, law=law)


def test_few_failures_are_offered_a_shape(save):
    assert warned(fit_hazard(save(HEADER, FEW)), "--shape")
    for rows in ([(5, 1), (9, 0), (7, 0)], [(5, 1)] * 9):
        with pytest.raises(InputError, match="--shape"):
            fit_hazard(path := save("hours,failed", rows))
        assert fit_hazard(path, shape=3).data["scale"] > 0


def test_a_shape_that_the_lives_reject_is_named(save):
    spells = censored(Weibull(100, 3), 200)
    path = save("hours,failed", zip(spells.stop, spells.failed.astype(int), strict=True))
    assert warned(fit_hazard(path, shape=1), "of this shape does not fit")
    assert not warned(fit_hazard(path, shape=3), "does not fit")


@pytest.mark.parametrize("options", [{}, {"shape": 1}, {"law": "exponential"}])
def test_a_scale_far_beyond_the_record_is_an_extrapolation(save, options):
    for running, is_far in ((5, False), (900, True)):
        rows = [(10, 1, 1), (40, 1, 1), (80, 1, 1), (100, 0, running)]
        fit = fit_hazard(save("hours,failed,quantity", rows), **options)
        assert warned(fit, "extrapolation") == is_far


def test_the_band_of_a_lone_failure_is_the_interval(save):
    fit, figure = fit_hazard(save("hours,failed", [(5, 1), (9, 0), (7, 0)]), shape=2), Figure()
    fit.figures["probability"](figure)
    ages, heights = figure.axes[0].collections[0].get_paths()[0].vertices.T
    scales = ages / np.exp(heights / 2)
    ends = list(fit.data["intervals"]["scale"].values())
    assert [scales.min(), scales.max()] == pytest.approx(ends)


def test_the_worlds_of_a_study_lie_on_the_contours():
    spells = mixed(30)
    fit = fit_scale(spells, 1.8)
    contours = scale_contours(fit.powered, 1.8)
    for draws in ([1.5, 0], [-1.5, 1.5]):
        by_scale, by_gamma = contours.steps(np.array(draws))
        scale, gamma = fit.law.scale * math.exp(by_scale), fit.coefficients[0] + by_gamma
        fall = fit.log_likelihood - log_likelihood(spells, 1.8, scale, gamma)
        assert fall == pytest.approx(np.square(draws).sum() / 2, rel=0.1)


@pytest.mark.parametrize("model", ["fleet", "hydro"])
def test_a_study_gets_the_doubt_of_the_scale_alone_and_no_bound(save, tmp_path, model):
    study = init_study(model, tmp_path / "study.toml")
    name = "turbine" if model == "hydro" else None
    update_study(study, fit_hazard(save(HEADER, FEW)), component=name)
    update_study(study, fit_hazard(save(HEADER, FEW), shape=2.5), component=name)
    (entry,) = tomllib.loads(written := study.read_text(encoding="utf-8"))["fitted"]
    assert [key.split(".")[-1] for key in entry["keys"]] == ["scale"]
    part = load_study(study).settings["components"][0]
    assert part.get("life", part)["shape"] == 2.5
    with pytest.raises(InputError, match=r"no failure.*at least"):
        update_study(study, fit_hazard(save(HEADER, NONE), shape=2), component=name)
    assert study.read_text(encoding="utf-8") == written


def test_each_component_gets_an_estimate_or_a_bound(save, tmp_path, command):
    rows = [("casing", *row) for row in NONE] + [("seal", *row) for row in FEW]
    path, study = save(f"component,{HEADER}", rows), init_study("fleet", tmp_path / "study.toml")
    data = command("fit hazard --shape 2 --json --study", str(study), str(path))
    casing, seal = data["components"]["casing"], data["components"]["seal"]
    assert casing["lower_bounds"]["scale"] == pytest.approx((watched(2) / math.log(20)) ** 0.5)
    assert seal["scale"] == pytest.approx((watched(2) / 3) ** 0.5)
    assert [part["name"] for part in load_study(study).settings["components"]] == ["seal"]
    assert any("no failure of 'casing'" in warning for warning in data["warnings"])
    assert "at least" in fit_hazard(path, each_component=True).data["unfitted"]["casing"]
    idle = save(f"component,{HEADER}", [(name, *row) for name in ("seal", "pin") for row in NONE])
    assert "only a lower bound" in fit_hazard(idle, each_component=True, shape=2).obstacles["fleet"]
