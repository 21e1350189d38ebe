"""How many histories a search and a report get, and which horizon would be the long run."""

import math

import numpy as np

from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.sizing.sizer import Sizer, Traffic
from optimaint.protocol import Effort

_RENEWALS = 1_000_000  # like ones, which give the cost to about ±0.15%
_WORK = 6_000_000  # events behind a reported figure, at most: about a second
_SCREENING_WORK = 40_000
_BLOCK_WORK = 300_000
_MOST_YEARS = 200
_LONG_RUN = 30  # memories, after which starting new moves a cost by about 1%


def effort(sizer: Sizer, typical: Traffic, decisions: int) -> Effort:
    """For a search over so many decisions."""
    settings, span = sizer.settings, float(sizer.spans(typical)[1][0])
    if settings.discount:
        span = min(span, 2 / settings.discount)
    work = float(sizer.events(typical)[0]) + settings.parts + 3
    if any(component.wear for component in settings.components):  # its draws are costly
        work *= 5
    # A few dear jobs among many cheap ones count as few.
    alike = min(typical.cost[0] ** 2 / (typical.variance[0] or 1) or math.inf, typical.renewals[0])
    wanted = _RENEWALS / max(alike * span, 1e-9)
    screening = _two_to(min(wanted / 64, _SCREENING_WORK * math.sqrt(decisions or 1) / work), 1, 14)
    return Effort(
        samples=_two_to(min(wanted, _WORK / work), 4, 20),
        block=_two_to(_BLOCK_WORK / work, 0, 14),
        screening=screening,
        front=2 * screening,
    )


def longer_horizon(settings: FleetSettings, typical: Traffic) -> float | str | None:
    """A round one that is near the long run, unless the study's own is."""
    year = settings.year
    longer = min(_LONG_RUN * typical.memory[0], _BLOCK_WORK / max(typical.events[0], 1e-30))
    longer = min(longer, _MOST_YEARS * (year or math.inf))
    if longer <= 4 * (settings.horizon or math.inf):
        return None
    if year and longer >= 2 * year:
        return f"{float(f'{longer / year:.1g}'):.0f} years"
    return float(f"{longer:.1g}")


def _two_to(about: float, least: int, most: int) -> int:
    """The nearest power of two, with its exponent in the given range."""
    return int(2 ** np.round(np.log2(about)).clip(least, most))
