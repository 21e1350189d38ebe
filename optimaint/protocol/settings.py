"""Validated, described and immutable settings, with errors that name the key."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self, get_args

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from optimaint.base.errors import InputError, suggest

HUGE = 1e15
Positive = Annotated[float, Field(gt=0, le=HUGE)]
NonNegative = Annotated[float, Field(ge=0, le=HUGE)]
Fraction = Annotated[float, Field(ge=0, le=1)]
OneOrList = BeforeValidator(lambda v: (v,) if isinstance(v, str | int | float) else v)
Names = Annotated[tuple[str, ...], OneOrList]


def _check_matrix(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    for place, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise ValueError(f"must be square: row {place} of {len(rows)} has {len(row)} entries")
        if abs(sum(row) - 1) > 1e-4:
            raise ValueError(f"row {place} sums to {sum(row):.6g}, not to 1")
    return rows


TransitionMatrix = Annotated[
    tuple[tuple[Fraction, ...], ...],
    Field(min_length=1, max_length=32),
    AfterValidator(_check_matrix),
]


def normalised(matrix: Sequence[Sequence[float]]) -> np.ndarray:
    """A transition matrix with the rounding in its row sums taken out."""
    rows = np.array(matrix, dtype=float)
    return rows / rows.sum(axis=1, keepdims=True)


class Settings(BaseModel):
    """A group of settings. Unknown keys are refused, and a part of a subgroup may be given."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @classmethod
    def parse(cls, values: "Settings | Mapping[str, Any]") -> Self:
        """Validate `values`, or raise an `InputError` with a line for each fault."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(explain(error)) from None

    @classmethod
    def subgroup(cls, key: str) -> "type[Settings] | None":
        """The class of the group, or of each group in the list, that `key` holds."""
        annotation = cls.model_fields[key].annotation
        kinds = (annotation, *get_args(annotation))
        return next((k for k in kinds if isinstance(k, type) and issubclass(k, Settings)), None)

    @classmethod
    def dotted_keys(cls) -> Iterator[str]:
        """Every key at every depth, lists of groups aside."""
        for key, field in cls.model_fields.items():
            yield key
            if isinstance(field.default, Settings):
                yield from (f"{key}.{inner}" for inner in field.default.dotted_keys())

    @classmethod
    def displaced_by(cls, key: str) -> Sequence[str]:
        """The keys that a change of `key` takes out, since they describe its old value."""
        return ()

    @model_validator(mode="before")
    @classmethod
    def _known_keys_over_defaults(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        merged = dict(values)
        for key, value in values.items():
            if key not in cls.model_fields:
                dotted = list(cls.dotted_keys())
                nested = [known for known in dotted if known.endswith(f".{key}")]
                hint = suggest(nested[0] if nested else str(key), dotted)
                raise ValueError(f"unknown key '{key}'. {hint}")
            default = cls.model_fields[key].default
            if isinstance(default, Settings) and isinstance(value, Mapping):
                stale = {old for given in value for old in default.displaced_by(given)}
                merged[key] = default.model_dump(exclude_unset=True, exclude=stale) | dict(value)
        return merged

    @field_validator("*", mode="before")
    @classmethod
    def _booleans_are_not_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        items = value if isinstance(value, list | tuple) else [value]
        field = cls.model_fields[str(info.field_name)]
        if any(isinstance(item, bool) for item in items) and "bool" not in str(field.annotation):
            raise ValueError("cannot be true or false")
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


class ModelSettings(Settings):
    """The top level of a model's settings."""

    bounds: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """Search bounds that replace the model's own, as in `{name = [low, high]}`."""

    @field_validator("bounds", mode="before")
    @classmethod
    def _by_dotted_name(cls, bounds: Any) -> Any:
        """TOML and `--set` both make nested tables of a name such as `seal.age`."""
        return dict(flattened(bounds)) if isinstance(bounds, Mapping) else bounds


def flattened(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables as values by dotted key."""
    for key, value in changes.items():
        if isinstance(value, Mapping) and value:
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def explain(error: ValidationError) -> str:
    """A line for each fault, led by its dotted key. Places in lists count from 1."""
    lines = []
    for fault in error.errors():
        if fault["type"] == "too_short" and error.error_count() > 1:
            continue  # only because a faulty item was left out
        key = ".".join(str(p + 1) if isinstance(p, int) else p for p in fault["loc"])
        message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
        if fault["type"] == "missing":
            message = "is required"
        elif fault["type"] == "tuple_type":
            message = "should be a list, in square brackets"
        elif fault["type"] in ("model_type", "dict_type"):
            message = "should be a table of keys"
        elif fault["type"] != "value_error":
            message = message.replace("Tuple ", "").replace(" after validation", "")
            if isinstance(fault["input"], str | int | float):
                message += f" (got {fault['input']!r})"
        lines.append(f"{key}: {message}" if key else message)
    return "\n".join([*lines[:6], "(and more)"] if len(lines) > 6 else lines)
