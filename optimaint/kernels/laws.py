"""The laws for compiled loops, where a law is a code and two numbers.

The formulas are those of `laws`. Numba is taught to call SciPy's own special functions,
by name and not by address, so that a kernel that uses them can be kept on disk.
"""

from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address, overload
from scipy import special
from scipy.special import cython_special

from optimaint.kernels.jit import step
from optimaint.laws import tails
from optimaint.laws.families import LAWS, Exponential, Gamma, Gompertz, Law, Lognormal, Weibull

_OPTIONS = {"error_model": "numpy", "_nrt": False}
_WEIBULL, _EXPONENTIAL, _LOGNORMAL, _GAMMA, _GOMPERTZ = range(len(LAWS))


def _link(name: str, arguments: int) -> None:
    """Let compiled code call `scipy.special.<name>` on real numbers."""
    # Cython exports one function for each type of argument, with a flag as its last argument.
    signature = f'"double ({"double, " * arguments}int __pyx_skip_dispatch)"'
    exported = next(
        key
        for key, capsule in cython_special.__pyx_capi__.items()
        if key.removeprefix("__pyx_fuse_").lstrip("0123456789") == name
        and signature in repr(capsule)
    )
    symbol = f"optimaint_{name}"
    add_symbol(symbol, get_cython_function_address(cython_special.__name__, exported))
    call = types.ExternalFunction(symbol, types.float64(*[types.float64] * arguments, types.intc))
    teach = overload(getattr(special, name), jit_options=_OPTIONS)
    if arguments == 1:
        teach(lambda x: lambda x: call(x, 0))
    else:
        teach(lambda a, x: lambda a, x: call(a, x, 0))


for _name in ("log_ndtr", "ndtri_exp"):
    _link(_name, 1)
for _name in ("gammainc", "gammaincc", "gammaincinv", "gammainccinv"):
    _link(_name, 2)
step(tails.legendre_fraction)
_one_hazard, _one_age = step(tails.one_gamma_hazard), step(tails.one_gamma_age)
overload(tails.gamma_hazard, _OPTIONS, strict=False)(lambda shape, x: _one_hazard)
overload(tails.gamma_age, _OPTIONS, strict=False)(lambda shape, hazard: _one_age)

_weibull, _weibull_age = step(Weibull.cumulative), step(Weibull.inverse)
_exponential, _exponential_age = step(Exponential.cumulative), step(Exponential.inverse)
_lognormal, _lognormal_age = step(Lognormal.cumulative), step(Lognormal.inverse)
_gamma, _gamma_age = step(Gamma.cumulative), step(Gamma.inverse)
_gompertz, _gompertz_age = step(Gompertz.cumulative), step(Gompertz.inverse)


def encode(law: Law) -> tuple[int, float, float]:
    """The first three arguments of the functions below."""
    a, b, *_ = (*law.parameters.values(), 0.0)
    return list(LAWS).index(law.name), float(a), float(b)


@step
def cumulative_hazard(code: int, a: float, b: float, age: float) -> float:
    if code == _WEIBULL:
        return _weibull(age, a, b)
    if code == _EXPONENTIAL:
        return _exponential(age, a)
    if code == _LOGNORMAL:
        return _lognormal(age, a, b)
    if code == _GAMMA:
        return _gamma(age, a, b)
    return _gompertz(age, a, b)


@step
def age_at(code: int, a: float, b: float, hazard: float) -> float:
    if code == _WEIBULL:
        return _weibull_age(hazard, a, b)
    if code == _EXPONENTIAL:
        return _exponential_age(hazard, a)
    if code == _LOGNORMAL:
        return _lognormal_age(hazard, a, b)
    if code == _GAMMA:
        return _gamma_age(hazard, a, b)
    return _gompertz_age(hazard, a, b)
