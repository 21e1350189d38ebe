"""A checked study: a model with its settings, and the user's current policy."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.protocol import Array, Choices, Metric, Model
from optimaint.protocol.abilities import (
    EndsSoon,
    NamesUnused,
    ReadsFiles,
    Yearly,
    families,
    form_keys,
    widened,
)
from optimaint.protocol.settings import flattened
from optimaint.results.records import Quantity, StudyRecord
from optimaint.study.changes import plain
from optimaint.study.draft import Draft
from optimaint.study.limits import read_limits
from optimaint.study.spelling import doubts_of_spelling, unmarked
from optimaint.study.uncertain import read_doubts, stated_ranges

Placed = tuple[Model[Any], Array]
"""A policy as a population of one, with a model that has room for it."""
_TABLES = ("limits", "uncertain", "fitted")


class Study:
    """What to optimise. Make one with `load_study`."""

    def __init__(self, draft: Draft) -> None:
        self.draft, kind, settings = draft, draft.kind, unmarked(draft.values)
        self.name = str(settings.pop("name", kind.name))
        current = settings.pop("current", None)
        own = kind.settings_type.model_fields  # a user's model may have a setting of such a name
        tables = {key: settings.pop(key) for key in _TABLES if key in settings and key not in own}
        self._warnings = doubts_of_spelling(draft.values)
        if isinstance(kind, ReadsFiles):
            folder = draft.file.parent if draft.file else Path()
            settings, of_files = kind.read_files(settings, folder)
            self._warnings += of_files
        self.model = draft.instance.with_settings(settings) if draft.instance else kind(settings)
        check_model(self.model)
        if current is not None and not isinstance(current, Mapping):
            raise InputError("current: should be a table of decisions.")
        self.current: dict[str, Any] | None = None if current is None else dict(flattened(current))
        self.baseline = None if self.current is None else _place_current(self.model, self.current)
        self.at_most, self.at_least = read_limits(self.model, tables.get("limits", {}))
        limits = {"at_most": self.at_most, "at_least": self.at_least}
        ranges, fitted = stated_ranges(tables.get("uncertain", {})), tables.get("fitted", [])
        self.doubts, stale = read_doubts(self.model.settings, ranges, fitted)
        self._warnings += stale
        limits = {side: given for side, given in limits.items() if given}
        self._tables = {"limits": limits, "uncertain": ranges, "fitted": fitted}

    def __repr__(self) -> str:
        return f"Study({self.name!r}, model={self.model.name!r})"

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting, with the defaults written out."""
        tables = {key: plain(table) for key, table in self._tables.items() if table}
        return self.model.settings.model_dump(mode="json", exclude_none=True) | tables

    def changed(self, settings: Mapping[str, Any]) -> "Study":
        """A copy with other values at the given dotted keys. The current policy keeps its form."""
        return Study(self.draft.changed(settings))

    def as_certain(self) -> "Study":
        """Without its doubts, so that a setting can be moved away from them."""
        given = {key for key in ("uncertain", "fitted") if self._tables[key]}
        values = {key: value for key, value in self.draft.values.items() if key not in given}
        return Study(replace(self.draft, values=values)) if given else self

    def as_evaluated(self) -> "Study":
        """For evaluating the current policy: with its form, unless a change asks for another."""
        draft, keys = self.draft, form_keys(self.model)
        if self.current is None or draft.decision is not None:
            return self
        form = {key: self.current[key] for key in keys if key not in draft.changes}
        if form := {k: v for k, v in form.items() if getattr(self.model.settings, k) != v}:
            draft = draft.changed(form | {"bounds": {}})
        decision = {key: value for key, value in self.current.items() if key not in keys}
        return Study(replace(draft, decision=decision))

    def known_policy(self) -> Placed | None:
        """The policy of the saved result, or else the current one."""
        saved = self.draft.decision
        return self.baseline if saved is None else placed(self.model, saved)

    def record(self) -> StudyRecord:
        model, currency = self.model, getattr(self.model.settings, "currency", None)
        return StudyRecord(
            name=self.name,
            model=model.name,
            source=self.draft.source,
            changes=dict(self.draft.changes),
            settings=self.settings,
            current=self.current,
            assumptions=model.assumptions(),
            caveats=model.caveats(),
            warnings=self._warnings
            + (model.unused_settings() if isinstance(model, NamesUnused) else []),
            decisions=[Quantity(d.name, d.label or d.name, d.unit, log=d.log) for d in model.space],
            metrics=[_quantity(metric) for metric in model.metrics()],
            currency=currency if isinstance(currency, str) else None,
            per_year=model.per_year() if isinstance(model, Yearly) else None,
            horizon=model.short_horizon() if isinstance(model, EndsSoon) else None,
            instance=self.draft.instance,
        )


def placed(model: Model[Any], choices: Choices) -> Placed:
    if not isinstance(choices, Mapping):
        raise InputError(f"A policy is a value for each decision by name, not {choices!r}.")
    model = widened(model, choices)
    return model, model.row(choices)[None]


def check_model(model: Model[Any]) -> None:
    """Raise `InputError` unless the decisions, their bounds and the metrics can be used."""
    if taken := {"name", "model", "format", "current"} & set(model.settings_type.model_fields):
        raise InputError(f"A setting cannot be called '{min(taken)}', which a study uses.")
    if [metric.name for metric in model.metrics()[:1]] != ["cost"]:
        raise InputError(f"The first metric of {model.name} must be named 'cost'.")
    for family in families(model) if model.settings.bounds else ():
        ends = {d.name: np.array([d.low, d.high], float) for d in model.space}
        ends = model.arrange(ends | {name: np.full(2, float(v)) for name, v in family.items()})
        for end in range(2):
            try:
                model.check({name: values[end] for name, values in ends.items()})
            except InputError as error:
                raise InputError(f"bounds: {error}") from None


def _quantity(metric: Metric) -> Quantity:
    return Quantity(
        metric.name,
        metric.label or metric.name,
        metric.unit,
        metric.group,
        higher_is_better=metric.higher_is_better,
        share=(metric.minimum, metric.maximum) == (0, 1),
        cell=metric.cell,
    )


def _place_current(model: Model[Any], current: Mapping[str, Any]) -> Placed:
    form = {key: value for key, value in current.items() if key in form_keys(model)}
    try:
        if any(getattr(model.settings, key) != value for key, value in form.items()):
            model = model.with_settings(model.settings.model_dump() | form | {"bounds": {}})
        return placed(model, {k: v for k, v in current.items() if k not in form})
    except InputError as error:
        raise InputError(f"current: {error}") from None
