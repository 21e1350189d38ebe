"""Worlds: the settings as they may truly be, drawn from a study's doubts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from optimaint.base.errors import InputError
from optimaint.protocol import Array, Model, ModelSettings
from optimaint.protocol.abilities import in_world
from optimaint.study.changes import locate, sharing, with_value
from optimaint.study.doubts import Doubt

WORLDS = 128
BATCH, FEW = 32, 8
"""The first so many worlds are a fair sample by themselves, and so is each further batch."""
_STREAM = 0x3071D5
_DESIGNS = 600  # columns' worth of them are tried


@dataclass(frozen=True)
class Worlds:
    doubts: Sequence[Doubt]
    draws: Array
    """Independent standard normal numbers: a row for each world, `width` columns for each doubt."""
    values: Sequence[dict[str, Any]]
    """Each world's settings that differ from the study's, by dotted key."""
    pulled_in: int
    """How many were impossible as drawn, and were moved toward the study's own values."""
    refusal: str
    """Why one of those was impossible."""
    centre: ModelSettings
    around: Sequence[ModelSettings]
    """The study's own settings, and each world's."""

    def truths(self, model: Model[Any], count: int = WORLDS) -> Sequence[ModelSettings]:
        """Each world's settings for `model`, which may have another form than the study's."""
        if model.settings is self.centre:
            return self.around[:count]
        return [*map(_Variants(model, self.doubts).truth, self.values[:count])]

    def models(self, model: Model[Any], count: int = WORLDS) -> list[Model[Any]]:
        """`model` in each world, with policies that go on working from the study's settings."""
        return [in_world(model, truth) for truth in self.truths(model, count)]


def draw_worlds(model: Model[Any], doubts: Sequence[Doubt]) -> Worlds:
    """The same for every seed: they are the points of a quadrature, and no luck of a run."""
    generator = np.random.default_rng(_STREAM)
    width = sum(doubt.width for doubt in doubts)
    designs = (_normal_draws(generator, width) for _ in range(1 + _DESIGNS // (1 + width)))
    draws = min(designs, key=_dependence)
    variants = _Variants(model, doubts)
    drawn, values, truths, refusal = draws.copy(), [], [], ""
    for row in draws:
        while isinstance(truth := variants.possible(world := _values(doubts, row)), str):
            row *= 0.8
            refusal = truth
            if np.abs(row).max() < 0.01:
                raise InputError(f"The uncertain settings cannot vary. {refusal}")
        values.append(world)
        truths.append(truth)
    pulled_in = int((draws != drawn).any(axis=1).sum())
    return Worlds(doubts, draws, values, pulled_in, refusal, model.settings, truths)


def _normal_draws(generator: np.random.Generator, width: int) -> Array:
    """A Latin hypercube whose batches are smaller ones, in mirrored pairs.

    Each column has the same values, evenly spaced in probability, so one doubt alone has exact
    quantiles. The mirror gives a linear effect exactly its mean.
    """
    strata = np.tile(np.arange(WORLDS // 2).reshape(FEW // 2, BATCH // FEW, -1), (width, 1, 1, 1))
    # The first batch steers a robust search alone, so it gets the middle of each of its strata.
    strata = strata[..., [1, 0, 2, 3]]
    strata[..., 1:] = generator.permuted(strata[..., 1:], axis=3)
    for axis in (2, 1):
        strata = generator.permuted(strata, axis=axis)
    strata = strata.T.reshape(WORLDS // 2, width)
    draws = special.ndtri((strata + 0.5) / WORLDS) * generator.choice([-1, 1], strata.shape)
    return np.stack([draws, -draws], axis=1).reshape(WORLDS, width)


def _dependence(draws: Array) -> float:
    """How far the columns are from independent, in their values and in their sizes."""
    sizes = (draws**2 - 1) / np.sqrt(2)
    products = (np.triu(columns.T @ columns, 1) for columns in (draws, draws[:BATCH], sizes))
    return float(sum((product**2).sum() for product in products))


def _values(doubts: Sequence[Doubt], draws: Array) -> dict[str, Any]:
    parts = np.split(draws, np.cumsum([doubt.width for doubt in doubts])[:-1])
    return {
        key: value
        for doubt, part in zip(doubts, parts, strict=True)
        for key, value in zip(doubt.keys, doubt.values(part), strict=True)
    }


class _Variants:
    """Makes a model's settings with other values for those that are in doubt."""

    def __init__(self, model: Model[Any], doubts: Sequence[Doubt]) -> None:
        own = model.settings.model_dump(mode="json", exclude_none=True)
        self.model = model
        self.places = {key: locate(own, key) for doubt in doubts for key in doubt.keys}
        self.own = sharing(model.settings, own, self.places.values())

    def truth(self, values: dict[str, Any]) -> ModelSettings:
        own = self.own
        for key, value in values.items():
            own = with_value(own, self.places[key], value)
        return self.model.settings_type.parse(own)

    def possible(self, values: dict[str, Any]) -> ModelSettings | str:
        """A world's settings, or else why the model refuses them."""
        try:
            in_world(self.model, truth := self.truth(values))
        except InputError as error:
            return str(error)
        return truth
