import numpy as np
import pytest
from scipy import stats

from optimaint.kernels.jit import kernel
from optimaint.kernels.laws import age_at, cumulative_hazard, encode
from optimaint.laws import Exponential, Gamma, Gompertz, Lognormal, Weibull

CASES = [
    (Weibull(900, 2.6), stats.weibull_min(2.6, scale=900)),
    (Weibull(1e-3, 0.4), stats.weibull_min(0.4, scale=1e-3)),
    (Exponential(70), stats.expon(scale=70)),
    (Lognormal(4, 0.5), stats.lognorm(0.5, scale=4)),
    (Gamma(0.3, 1e6), stats.gamma(0.3, scale=1e6)),
    (Gamma(400, 2), stats.gamma(400, scale=2)),
    (Gompertz(0.01, 0.06), stats.gompertz(0.01, scale=1 / 0.06)),
    (Gompertz(2000, 1e-6), stats.gompertz(2000, scale=1e6)),
]
HAZARDS = np.array([0, 1e-14, 1e-3, 0.4, 0.7, 30, 599, 601, 5e3, 1e5])


@pytest.mark.parametrize(("law", "known"), CASES)
def test_a_law_agrees_with_scipy(law, known):
    shares = np.array([1e-6, 0.1, 0.5, 0.999])
    ages = known.ppf(shares)
    assert law.quantile(shares) == pytest.approx(ages, rel=1e-9, abs=0)
    assert law.survival(ages) == pytest.approx(1 - shares)
    assert law.hazard(ages) == pytest.approx(known.pdf(ages) / known.sf(ages), rel=1e-8, abs=0)
    assert np.exp(law.log_hazard(ages)) == pytest.approx(law.hazard(ages), rel=1e-9, abs=0)
    assert law.mean_life() == pytest.approx(known.expect(ub=known.isf(1e-13)), rel=1e-5)
    assert law.stretched(24).quantile(shares) == pytest.approx(24 * ages, rel=1e-9, abs=0)


@kernel
def there_and_back(code, a, b, hazard):
    age = age_at(code, a, b, hazard)
    return age, cumulative_hazard(code, a, b, age)


@pytest.mark.parametrize("law", [law for law, _ in CASES])
def test_far_into_both_tails_and_in_a_kernel(law):
    ages = law.age_at(HAZARDS)
    assert law.cumulative_hazard(ages) == pytest.approx(HAZARDS, rel=1e-8, abs=0)
    compiled = np.array([there_and_back(*encode(law), hazard) for hazard in HAZARDS])
    assert compiled == pytest.approx(np.column_stack([ages, HAZARDS]), rel=1e-8, abs=0)
