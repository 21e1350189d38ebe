from dataclasses import replace

import numpy as np
import pytest

from optimaint.fits.lives.empirical import misfit, nonparametric
from optimaint.fits.lives.likelihood import NoMaximumError, fit_law
from optimaint.laws import LAWS, Exponential, Gamma, Gompertz, Lognormal, Weibull
from tests.fits.lives.samples import censored, exposure, mixed

# lifelines 0.30's fit_interval_censoring on mixed(), with entry and weights. Gamma and Gompertz are
# its ParametricUnivariateFitter with those cumulative hazards.
LIFELINES = {
    "weibull": ([99.93450, 1.810461], -745.854772),
    "exponential": ([96.08506], -779.385158),
    "lognormal": ([np.exp(4.329640), 0.692763], -750.153275),
    "gamma": ([2.608992, 34.73122], -746.357330),
    "gompertz": ([0.283200, 0.01461775], -749.416032),
}


def plain(spells):
    return replace(spells, covariates=spells.covariates[:, :0])


def values(fit):
    return [*fit.law.parameters.values(), *fit.coefficients]


@pytest.mark.parametrize("name", LAWS)
def test_every_kind_of_censoring_agrees_with_lifelines(name):
    fit, (parameters, likelihood) = fit_law(name, plain(mixed())), LIFELINES[name]
    assert values(fit) == pytest.approx(parameters, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-5)


def test_errors_and_covariates_agree_with_lifelines():
    spells = mixed()
    errors = np.sqrt(np.diag(fit_law("weibull", plain(spells)).covariance))
    assert errors == pytest.approx([3.935763 / 99.93450, 0.115487 / 1.810461], rel=1e-4)
    spells = replace(spells, covariates=spells.covariates - 11)
    weibull = [99.30134, 1.891443, 0.263440 * 1.891443]  # its coefficient is on the age
    assert values(fit_law("weibull", spells)) == pytest.approx(weibull, rel=1e-4)
    lognormal = [76.03398, 0.669101, 0.274111]
    assert values(fit_law("lognormal", spells)) == pytest.approx(lognormal, rel=1e-4)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("factor", [1e-9, 3.6e12])
def test_the_unit_of_time_and_the_origin_of_a_covariate_change_nothing(name, factor):
    spells = mixed()
    ages = {key: getattr(spells, key) * factor for key in ("start", "sound", "stop")}
    fit, scaled = fit_law(name, spells), fit_law(name, replace(spells, **ages))
    expected = replace(fit, law=fit.law.stretched(factor))
    assert values(scaled) == pytest.approx(values(expected), rel=1e-5, abs=0)
    assert scaled.covariance == pytest.approx(fit.covariance, rel=1e-3)
    shifted = fit_law(name, replace(spells, covariates=spells.covariates - 30))
    assert shifted.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-6)


@pytest.mark.parametrize(
    "law",
    [
        Weibull(1e9, 0.2),
        Weibull(1e-6, 40),
        Exponential(3),
        Lognormal(1e4, 3),
        Lognormal(1, 0.02),
        Gamma(0.15, 1),
        Gamma(900, 1e5),
        Gompertz(1e-9, 1e-4),
    ],
)
def test_extreme_laws_are_given_back(law):
    fit = fit_law(law.name, censored(law, 500))
    error = np.log(values(fit)) - np.log(list(law.parameters.values()))
    assert error @ np.linalg.solve(fit.covariance, error) < 14


def test_a_long_record_gives_the_maximum_and_not_that_of_its_sample():
    spells = censored(Exponential(7), 50_000)
    exact = spells.stop.sum() / spells.failed.sum()
    assert fit_law("exponential", spells).law.mean == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "spells"),
    [
        ("gompertz", censored(Weibull(1, 0.5), 100)),
        ("lognormal", exposure([5] * 9, [1] * 9)),
        ("exponential", exposure([5, 9, 12], [1, 1, 1], sound=[0, 0, 0])),
        ("weibull", exposure([5, 5], [1, 0], weights=[10, 30], sound=[0, 5])),
        ("weibull", exposure([5, 9], [0, 1], weights=[10, 30], sound=[5, 0])),
    ],
)
def test_no_estimate_is_made_up_where_the_data_give_none(name, spells):
    with pytest.raises(NoMaximumError):
        fit_law(name, spells)


def test_kaplan_meier_with_late_entry_and_counts():
    spells = exposure([2, 3, 4, 5, 6], [1, 0, 1, 1, 0], [0, 0, 2, 0, 4], weights=[1, 1, 2, 2, 1])
    steps = nonparametric(spells)
    assert steps.ages.tolist() == [2, 4, 5]
    assert np.exp(-steps.after) == pytest.approx(np.cumprod([3 / 4, 2 / 4, 1 / 3]))


def test_one_early_failure_among_late_entries_does_not_hide_the_rest():
    steps = nonparametric(exposure([1, 5, 6, 7], [1, 1, 1, 0], [0, 2, 2, 2]))
    assert steps.origin == 1
    assert np.exp(-steps.after) == pytest.approx([2 / 3, 1 / 3])


def test_turnbull_pools_inspections_whose_shares_fall():
    ages, failed = np.repeat([1, 2, 3, 4], 2), np.tile([True, False], 4)
    counts = [1, 9, 5, 5, 3, 7, 8, 2]
    steps = nonparametric(exposure(ages, failed, weights=counts, sound=ages * ~failed))
    assert steps.ages.tolist() == [1, 2, 4]
    assert -np.expm1(-steps.after) == pytest.approx([0.1, 0.4, 0.8], abs=1e-5)


@pytest.mark.parametrize("inspected", [False, True])
def test_two_ways_of_failing_fit_no_law_and_one_seldom_fails_the_test(inspected):
    def rejected(name, lives):
        stop = np.ceil(lives / 10) * 10 if inspected else lives
        spells = exposure(stop, lives > 0, sound=stop - 10 * inspected)
        return misfit(spells, fit_law(name, spells)).matters

    rng = np.random.default_rng(1)
    both = np.append(20 * rng.weibull(1, 80), 200 * rng.weibull(8, 120))
    assert all(rejected(name, both) for name in LAWS)
    assert sum(rejected("weibull", 100 * rng.weibull(2, 100)) for _ in range(40)) <= 2
