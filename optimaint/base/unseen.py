"""How far a mean may be off because of events that a simulation saw seldom or never."""

from scipy import special

FEW_EVENTS = 30
"""With more, the scatter that was seen says it all."""


def allowance(weight: float, stderr: float) -> float:
    """The 97.5% margin of a mean to which one more event would add `weight`.

    The scatter is put down to events of that size, and Garwood's exact bound is taken for their
    number. None seen gives 3.7 times the weight.
    """
    if weight <= 0 or stderr >= weight * FEW_EVENTS**0.5:
        return 0.0
    events = (stderr / weight) ** 2
    return float(weight * (special.gammaincinv(events + 1, 0.975) - events))
