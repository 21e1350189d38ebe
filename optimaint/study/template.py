"""Study files to edit, and the reference of every setting. Both come from the settings' classes."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from optimaint.base.errors import InputError
from optimaint.base.files import write_atomically
from optimaint.base.version import FORMAT
from optimaint.protocol import Settings
from optimaint.protocol.abilities import HasTemplate, plain_forms
from optimaint.study.catalogue import BUILT_IN
from optimaint.study.files import Source, load_study
from optimaint.study.parameters import described
from optimaint.study.study import Study

_WIDTH = 100


@described
def init_study(
    study: Source,
    path: str | Path,
    *,
    settings: Mapping[str, Any] | None = None,
    force: bool = False,
) -> Path:
    """Write a study to a file, with a comment on each setting.

    Parameters
    ----------
    {study}
    path : str or Path
        The file to write.
    {settings}
    force : bool, default False
        Replace the file if it exists.

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> import optimaint
    >>> path = optimaint.init_study("hydro", "plant.toml", settings={"periods": 60})
    >>> optimaint.load_study(path).settings["periods"]
    60
    """
    opened, path = load_study(study, settings), Path(path)
    if path.exists() and not force:
        raise InputError(f"{path} exists already. Choose another name, or add --force.")
    as_built = isinstance(study, str) and study in BUILT_IN and not settings
    model, text = opened.model, None
    if as_built and isinstance(model, HasTemplate):
        text = model.template(str(study))
    write_atomically(path, text or _every_setting(opened, path.stem))
    return path


def _every_setting(study: Study, name: str) -> str:
    model, values = study.model, study.settings
    current = [f"{_dotted(key)} = {toml(value)}" for key, value in (study.current or {}).items()]
    forms = plain_forms(model)  # nobody follows a rule of weights before it has been tuned
    usual = study.changed({**forms.grid, "bounds": {}}).model if forms else model
    blanks = [f"# {_dotted(decision.name)} =" for decision in usual.space if not decision.implied]
    lines = [
        *_comment(str(model.settings_type.__doc__)),
        "# Any setting that you leave out keeps its default.",
        f"format = {FORMAT}",
        f"model = {toml(model.name)}",
        f"name = {toml(name)}",
        *_group(model.settings_type, values, ""),
    ]
    for key, tables in values.items():
        if key not in model.settings_type.model_fields:  # the study's own, such as its limits
            for table in tables if isinstance(tables, list) else [tables]:
                lines += ["", f"[[{key}]]" if isinstance(tables, list) else f"[{key}]"]
                lines += _pairs(table)
    lines += [
        "",
        "# The policy that you follow today, if you want to see the saving against it.",
        *(["# [current]", *blanks] if study.current is None else ["[current]", *current]),
    ]
    return "\n".join(lines) + "\n"


def toml(value: Any) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(_pairs(value))}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    return tomlkit.item(value).as_string()


def description(kind: type[Settings], key: str) -> str:
    """What a setting or a group means, on one line."""
    text = kind.model_fields[key].description or getattr(kind.subgroup(key), "__doc__", None)
    return " ".join((text or "").split())


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{tomlkit.key(key).as_string()} = {toml(item)}" for key, item in table.items()]


def _dotted(key: str) -> str:
    return ".".join(tomlkit.key(part).as_string() for part in key.split("."))


def _comment(text: str) -> list[str]:
    return textwrap.wrap(re.sub("`", "", text), _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _group(
    kind: type[Settings], values: Mapping[str, Any], prefix: str, explained: bool = True
) -> Iterator[str]:
    """The group's own lines, and then the groups within it that have headings."""
    # Below the top, a group that may be left out, such as a task or a law, goes on one line.
    headed = {
        key: group
        for key, field in kind.model_fields.items()
        if (group := kind.subgroup(key))
        and (not prefix or isinstance(field.default, Settings | tuple))
    }
    for key in sorted(kind.model_fields, key="bounds".__eq__):
        value = values.get(key)
        if key in headed or (value in (None, {}) and not explained):
            continue
        if explained and not prefix:
            yield ""
        if explained:
            yield from _comment(description(kind, key))
        yield from _assignment(key, value)
    for key, group in headed.items():
        yield from ("", *_comment(description(kind, key)))
        yield from _section(group, f"{prefix}{key}", values.get(key), is_list=key in values)


def _assignment(key: str, value: Any) -> list[str]:
    if value in (None, {}):
        return [f"# {key} ="]
    if isinstance(value, list) and value and isinstance(value[0], list):
        return [f"{key} = [", *(f"    {toml(row)}," for row in value), "]"]
    return [f"{key} = {toml(value)}"]


def _section(group: type[Settings], name: str, value: Any, is_list: bool) -> Iterator[str]:
    """A table, an outline in comments if there is none, or a table for each item of a list."""
    if isinstance(value, dict):
        yield from (f"[{name}]", *_group(group, value, f"{name}."))
    elif not value:
        yield f"# [[{name}]]" if is_list else f"# [{name}]"
        yield from (f"# {key} =" for key in group.model_fields)
    else:
        first, *others = value
        yield from (f"[[{name}]]", *_group(group, first, f"{name}."))
        for item in others:
            yield from ("", f"[[{name}]]", *_group(group, item, f"{name}.", explained=False))
