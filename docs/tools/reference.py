"""Writes study-files.md from the settings' own descriptions."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic_core import PydanticUndefined as UNSET

from optimaint import Settings
from optimaint.study.catalogue import MODELS
from optimaint.study.changes import plain
from optimaint.study.template import description, toml

PAGE = Path(__file__).parents[1] / "study-files.md"
_PAGES = {
    "fleet": "fleet.md",
    "blade": "papers.md#blade",
    "shm": "papers.md#monitoring",
    "hydro": "papers.md#hydro",
    "structure": "structures.md",
}
_LONGEST_DEFAULT = 44
_INTRODUCTION = """# Study files

<!-- Written by tools/reference.py. -->

A study is a TOML file. `optimaint init NAME` writes one to edit, with comments. Whatever you
leave out keeps its default, and an unknown key is an error.

```toml
format = 1
model = "hydro"
name = "Upper station"
periods = 60

[plant]
design_flow = 250

[current]
policy = "constant"
y1 = 0.1
y2 = 0.08
```

| Key | Meaning |
|---|---|
| `format` | The version of the file format: 1 |
| `model` | `fleet`, `blade`, `shm`, `hydro` or `structure` |
| `name` | The title in reports. By default, the file's name |
| `[current]` | The decisions of the policy that you follow today. Results then give the saving against it. It may have its own `policy`, `predictive`, `booking` or `repair`, and keeps its form when `--set` changes those |
| `[limits]` | `at_most = {METRIC = VALUE}` and `at_least = {...}`: what a recommended policy must meet. `--max` and `--min` go before them |
| `[uncertain]`, `[[fitted]]` | [How far the settings may be off](method.md#uncertain-inputs) |

A path in the file starts from the file's folder, and one in `--set` from the working folder. Any common
encoding and line end is read. A list of tables, such as `[[components]]`, replaces the whole default list.
`--set inflow.file=...`, or another source of flows, drops the old source with its unit and options.
"""  # noqa: E501


def rows(kind: type[Settings], defaults: dict[str, Any], prefix: str = "") -> Iterator[str]:
    explained: dict[type[Settings], str] = {}
    for key, field in kind.model_fields.items():
        group, value, meaning = kind.subgroup(key), defaults.get(key), description(kind, key)
        if group is None or "float" in str(field.annotation):  # a time may also be a law
            shown = "" if value in (None, {}) else f"`{toml(value)}`"
            shown = "see `init`" if len(shown) > _LONGEST_DEFAULT else shown
            shown = shown or "required" * field.is_required()
            yield f"| `{prefix}{key}` | {shown} | {meaning} |"
        elif "tuple" in str(field.annotation):
            listed = "required" if field.is_required() else "see `init`" if value else "none"
            yield f"| **`[[{prefix}{key}]]`** | {listed} | {meaning} |"
            yield from rows(group, own_defaults(group), f"{prefix}{key}.N.")
        else:
            name = f"{prefix}{key}" if ".N." in prefix else f"[{prefix}{key}]"
            if like := value is None and explained.get(group):
                yield f"| **`{name}`** | | {meaning} Its keys are those of `{like}`. |"
                continue
            explained[group] = key
            yield f"| **`{name}`** | | {meaning} |"
            yield from rows(group, value or own_defaults(group), f"{prefix}{key}.")


def own_defaults(kind: type[Settings]) -> dict[str, Any]:
    return {k: plain(f.default) for k, f in kind.model_fields.items() if f.default is not UNSET}


def page() -> str:
    lines = [_INTRODUCTION]
    for name in sorted(MODELS, key="fleet".__ne__):
        kind = MODELS[name].settings_type
        lines += [f"## {name}", "", f"{kind.__doc__} [The model]({_PAGES[name]})", ""]
        lines += ["| Key | Default | Meaning |", "|---|---|---|"]
        lines += [*rows(kind, own_defaults(kind)), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
