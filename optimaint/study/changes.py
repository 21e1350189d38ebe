"""Changes to a study's values, by dotted key."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from optimaint.base.errors import InputError, suggest
from optimaint.protocol import Settings
from optimaint.protocol.settings import flattened

Place = tuple[str | int, ...]
"""The keys and list indices that lead to one value."""
_LONG = 8  # groups in a list


def changed(
    values: Mapping[str, Any], changes: Mapping[str, Any], kind: type[Settings]
) -> dict[str, Any]:
    """`values` with `changes`. An item of a list is picked by its place from 1, or by its name."""
    result = plain(values)
    flat = dict(flattened(changes))
    for key in flat:  # first, so that one change never takes another out
        *groups, last = key.split(".")
        holder, group = result, _group(kind, groups)
        for name in groups:
            holder = holder.get(name) if isinstance(holder, dict) else None
        if group and isinstance(holder, dict):
            for stale in group.displaced_by(last):
                holder.pop(stale, None)
    defaults = plain({name: field.default for name, field in kind.model_fields.items()})
    for key, value in flat.items():
        _put(result, key.split("."), plain(value), defaults, key)
    return result


def plain(value: Any) -> Any:
    """A copy made of what JSON and TOML have."""
    if isinstance(value, Settings):
        return value.model_dump(mode="json", exclude_none=True)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, Path):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value


def locate(values: Any, key: str) -> Place:
    """Where in dumped settings a dotted key leads. It must lead to a value that is set."""
    place: list[str | int] = []
    whole = values
    for name in key.split("."):
        if isinstance(values, list):
            place.append(_place(values, name, key))
        elif isinstance(values, dict) and name in values:
            place.append(name)
        else:
            inner = [known for known, _ in numbers(whole) if known.endswith(f".{key}")]
            hint = suggest(name, values) if isinstance(values, dict) else ""
            hint = f"Did you mean '{inner[0]}'?" if inner else hint
            raise InputError(f"{key}: the study has no value for '{name}'. {hint}".strip())
        values = values[place[-1]]
    return tuple(place)


def value_at(values: Any, place: Place) -> Any:
    return value_at(values[place[0]], place[1:]) if place else values


def with_value(values: Any, place: Place, value: Any) -> Any:
    """A copy with `value` at `place`. It shares all else, which may be a long weather record."""
    if not place:
        return value
    copy = values.copy()
    copy[place[0]] = with_value(values[place[0]], place[1:], value)
    return copy


def sharing(settings: Any, values: Any, places: Iterable[Place]) -> Any:
    """Its dumped `values`, but in long lists each group that holds none of `places` is as parsed.

    Those are then not checked again, and copies of the settings share them.
    """
    shared, changing = dict(values), {place[:n] for place in places for n in range(len(place))}
    for key, items in settings:
        if is_long_list(items):
            pairs = enumerate(zip(items, values[key], strict=True))
            shared[key] = [_shared(item, dumped, (key, n), changing) for n, (item, dumped) in pairs]
    return shared


def _shared(group: Settings, values: Any, place: Place, changing: set[Place]) -> Any:
    if place not in changing:
        return group
    inner = ((key, item) for key, item in group if isinstance(item, Settings))
    return values | {
        key: _shared(item, values[key], (*place, key), changing) for key, item in inner
    }


def is_long_list(items: Any) -> bool:
    return isinstance(items, tuple) and len(items) > _LONG and isinstance(items[0], Settings)


def numbers(values: Any, key: str = "") -> Iterator[tuple[str, float | list[float]]]:
    """Every real number and plain list of them in dumped settings, with its dotted key."""
    if isinstance(values, dict):
        for name, value in values.items():
            yield from numbers(value, f"{key}.{name}" if key else name)
    elif isinstance(values, list) and values and isinstance(values[0], dict):
        for place, item in enumerate(values, 1):
            name = str(item.get("name", place))
            yield from numbers(item, f"{key}.{place if '.' in name or name.isdigit() else name}")
    elif all(isinstance(v, float) for v in (values if isinstance(values, list) else [values])):
        yield key, values


def _group(kind: type[Settings] | None, names: list[str]) -> type[Settings] | None:
    for name in names:
        kind = kind.subgroup(name) if kind and name in kind.model_fields else None
    return kind


def _put(holder: Any, path: list[str], value: Any, defaults: Any, key: str) -> None:
    name, *rest = path
    if not isinstance(holder, list | dict):
        raise InputError(f"{key}: '{key.removesuffix('.' + '.'.join(path))}' has no '{name}'.")
    place: Any = _place(holder, name, key) if isinstance(holder, list) else name
    if not rest:
        holder[place] = value
        return
    default = defaults.get(name) if isinstance(defaults, dict) else None
    if isinstance(holder, dict) and holder.get(name) is None:
        holder[name] = default if isinstance(default, list) else {}  # groups merge by themselves
    _put(holder[place], rest, value, default, key)


def _place(items: list[Any], name: str, key: str) -> int:
    names = [str(item.get("name")) for item in items if isinstance(item, dict)]
    if name in names:
        return names.index(name)
    if name.isdecimal() and 1 <= int(name) <= len(items):
        return int(name) - 1
    hint = suggest(name, names) if names else f"It has {len(items)}, counted from 1."
    raise InputError(f"{key}: the list has no item '{name}'. {hint}")
