"""Rule 1: whether a unit runs and how much it delivers, given the parts that are out.

No other file knows how a unit depends on its parts.
"""

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.records import Bank, Part, Unit


@step
def delivery(fleet: Fleet, unit: Unit) -> float:
    """The share of its output: all while each bank has the parts that it needs, and else none."""
    return 0.0 if unit.short else 1.0


@step
def set_out(fleet: Fleet, part: Part, out: bool) -> None:
    """A part goes out, or comes back."""
    bank = fleet.banks[part.bank]
    was_short = _is_short(bank)
    bank.missing += 1 if out else -1
    fleet.units[part.unit].short += int(_is_short(bank)) - int(was_short)
    part.out = out


@step
def keeps_down(fleet: Fleet, part: Part) -> bool:
    """Whether it is one of the parts for want of which its unit delivers less."""
    return part.out and _is_short(fleet.banks[part.bank])


@step
def can_spare(fleet: Fleet, part: Part) -> bool:
    """Whether nothing would change for its unit or for any other part, if it went out."""
    bank = fleet.banks[part.bank]
    return bank.missing < bank.may_miss


@step
def _is_short(bank: Bank) -> bool:
    return bank.missing > bank.may_miss
