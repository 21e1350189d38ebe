"""What every fit returns."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import tomlkit

from optimaint.base.exhibit import Exhibit, Table
from optimaint.laws.contours import Contours
from optimaint.tables.table import DataTable, Floats

Z95 = 1.959963984540054


@dataclass(frozen=True)
class Joint:
    """How sure some settings are, taken together. A study keeps it as an entry of `[[fitted]]`.

    `keys` are dotted. On their `scales`, each "log", "linear" or "logit", the settings are normal
    with this `covariance`, or Student's t with `freedom`. A transition matrix has `counts` instead.
    """

    keys: Sequence[str]
    scales: Sequence[str] = ()
    covariance: Floats | Sequence[Sequence[float]] | None = None
    freedom: float | None = None
    counts: Floats | None = None
    component: int | None = None
    """The place, among the proposal's `components`, of the one that the keys lie within."""
    contours: Callable[[], Contours] | None = None
    """For a life: traces its likelihood, which then goes before the covariance."""


@dataclass(frozen=True)
class Proposal:
    """What a model makes of a fit: `settings`, or else the `obstacle` to them.

    With both, the obstacle may not hold for every study, and the model's `adapt` decides.
    """

    settings: Mapping[str, Any] = field(default_factory=dict)
    obstacle: str = ""
    assumes: Mapping[str, Any] = field(default_factory=dict)
    remarks: Sequence[str] = ()
    joints: Sequence[Joint] = ()
    gives_way: bool = False
    """In a fragment with another model's settings, these are comments, so that it stays valid."""


@dataclass(frozen=True, repr=False)
class Fit(Exhibit):
    """Estimates from a file of records, and the study settings that they give.

    `settings` is keyed by the name of a model, and nested as in a study file. For a model that
    the fit cannot set as it stands, `obstacles` says why and what would help. `assumes` holds
    the values that other settings of the study must have for the fitted ones to be right.
    """

    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    obstacles: Mapping[str, str] = field(default_factory=dict)
    assumes: Mapping[str, Any] = field(default_factory=dict)
    source: str = field(default="", kw_only=True, compare=False)
    """The fit and its file, as a study's `[[fitted]]` names them."""
    found: Mapping[str, Any] = field(default_factory=dict, kw_only=True, compare=False)
    """What the models need to know beyond `data`. Not part of the public interface."""
    closing: Sequence[str] = field(default=(), kw_only=True, compare=False)
    """Lines that follow the models' remarks."""
    proposals: Mapping[str, Proposal] = field(default_factory=dict, kw_only=True, compare=False)

    @property
    def toml(self) -> str:
        """The settings as a fragment of a study file."""
        parts, keys = [], set[str]()
        for model, values in self.settings.items():
            assumes = self.proposals.get(model, self).assumes
            given = "".join(f", with {key} = {value}" for key, value in assumes.items())
            text = tomlkit.dumps(toml_value(values))
            gives_way = keys and self.proposals.get(model, Proposal()).gives_way
            if gives_way or keys & values.keys():  # two models' components must not run into one
                text = textwrap.indent(text, "# ")
            keys |= values.keys()
            parts.append(f"# For the {model} model{given}:\n{text}")
        for model, why in self.obstacles.items():
            parts.append(f"# Nothing for the {model} model: {' '.join(why.split())}\n")
        return "\n".join(parts)


class Editable(Protocol):
    """A study file as a model sees it, when it takes a fit in."""

    path: Path
    values: dict[str, Any]
    replaces_costs: bool
    """Whether the user wants the fit's costs in place of those that were typed."""
    written: list[tuple[int, Mapping[str, Any]]]
    kept: set[tuple[int, str]]

    def fail(self, message: str) -> Exception: ...
    def setting(self, key: str) -> Any: ...
    def components(self) -> list[dict[str, Any]]: ...
    def find_component(self, name: str | None) -> int: ...
    def set_component(self, place: int, values: Mapping[str, Any]) -> None: ...
    def add_component(self, values: Mapping[str, Any]) -> int: ...
    def remove_from_component(self, place: int, key: str) -> None: ...
    def remove(self, table: str, key: str) -> None: ...
    def is_fitted(self, place: int, key: str) -> bool: ...


class Doubt(str):
    """A note on a change to a study that is to be shown as a warning."""


class Inline(dict[str, Any]):
    """A table that is written on one line, and that replaces the old one whole."""


def toml_value(value: Any) -> Any:
    """`value` for tomlkit, with a matrix written one row to a line."""
    if isinstance(value, Inline):
        return tomlkit.value(_one_line(value))
    if isinstance(value, str) and "\n" in value:
        quoted = tomlkit.string(value, multiline=True).as_string()
        return tomlkit.value(f"{quoted[:3]}\n{quoted[3:].lstrip()}")  # each row on its own line
    if isinstance(value, Mapping):
        return {key: toml_value(entry) for key, entry in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], list):
        rows = tomlkit.array()
        rows.extend(value)
        return rows.multiline(True)
    return list(map(toml_value, value)) if isinstance(value, list) else value


def _one_line(value: Any) -> str:
    if not isinstance(value, Mapping):
        return tomlkit.item(value).as_string()
    entries = (f"{tomlkit.key(key).as_string()} = {_one_line(v)}" for key, v in value.items())
    return f"{{ {', '.join(entries)} }}"


class Fitted(NamedTuple):
    """A value and its 95% interval. An end is None where the data give none."""

    value: float
    low: float | None = None
    high: float | None = None

    def times(self, factor: float) -> "Fitted":
        low, high = (None if end is None else end * factor for end in self[1:])
        return Fitted(self.value * factor, low, high)


def around(value: float, margin: float, *, log: bool = False) -> Fitted:
    """`value` ± `margin`, or the exponentials of these if they are logarithms."""
    ends = [float(value), float(value - margin), float(value + margin)]
    if log:
        ends = [math.exp(end) if end < 700 else math.inf for end in ends]
    low, high = (end if math.isfinite(end) else None for end in ends[1:])
    return Fitted(ends[0], low, high)


def rounded(value: float) -> float:
    """To six significant digits, for a study file."""
    return float(f"{value:.6g}")


def estimates_table(title: str, estimates: Mapping[str, Fitted]) -> Table:
    rows = [(name, *estimate) for name, estimate in estimates.items()]
    return Table(title, ("parameter", "estimate", "95% low", "95% high"), rows)


def intervals(estimates: Mapping[str, Fitted]) -> dict[str, dict[str, float | None]]:
    return {name: {"low": e.low, "high": e.high} for name, e in estimates.items()}


def rows_read(table: DataTable) -> dict[str, Any]:
    """The count of rows, for the JSON."""
    skipped = {reason: len(lines) for reason, lines in table.account.skipped.items()}
    return {"used": table.rows_used(), "skipped": skipped}
