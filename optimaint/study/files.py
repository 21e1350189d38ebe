"""Opens a study from a built-in name, a study file or a saved result."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from optimaint.base.errors import InputError, suggest
from optimaint.base.version import FORMAT
from optimaint.protocol import Model
from optimaint.protocol.abilities import Reopens
from optimaint.results.records import Result
from optimaint.results.storage import check_format, load_result
from optimaint.study.catalogue import BUILT_IN, MODELS, model_class
from optimaint.study.draft import Draft
from optimaint.study.parameters import described
from optimaint.study.spelling import read_float
from optimaint.study.study import Study, check_model
from optimaint.tables.text import plain, read_text

Source = str | Path | Study | Model[Any] | Result
"""A built-in name, a study file, a saved result or its folder, or one of these as an object."""


@described
def load_study(source: Source, settings: Mapping[str, Any] | None = None) -> Study:
    """Open and check a study.

    Parameters
    ----------
    source : str, Path, Study, Model or result
        A built-in name, the path of a study file or of a saved result, or the object itself.
    {settings}

    Returns
    -------
    Study

    Raises
    ------
    InputError
        If a setting is unknown or impossible. The message names it.

    Examples
    --------
    >>> import optimaint
    >>> study = optimaint.load_study("blade", {"costs.downtime": 60})
    >>> study.settings["costs"]["downtime"]
    60.0
    """
    if isinstance(source, Study):
        return source.changed(settings) if settings else source
    draft = _draft(source)
    with _naming(draft.file):
        return Study(draft.changed(settings or {}))


def check_study_text(text: str, folder: Path) -> None:
    """Raise `InputError` unless `text` is a valid study for a file in `folder`."""
    Study(_from_values(_parse(text, Path("The study")), file=folder / "study.toml").changed({}))


def _draft(source: object) -> Draft:
    if isinstance(source, Model):
        check_model(source)
        return Draft(type(source), source.settings.model_dump(), instance=source)
    if isinstance(source, Result):
        return _from_result(source, source=source.study.source, changes=source.study.changes)
    if not isinstance(source, str | Path):
        raise InputError(f"A study is a name, a path, a model or a result, not {source!r}.")
    if isinstance(source, str) and source in BUILT_IN:
        return _from_values({"name": source} | BUILT_IN[source], source=source)
    path = Path(source)
    if not path.exists() and not path.suffix and path.name == str(source):
        hint = suggest(path.name, BUILT_IN)
        raise InputError(f"'{source}' is no file and no built-in study. {hint}")
    text = "{" if path.is_dir() else read_text(path)
    if text.lstrip().startswith("{"):
        return _from_result(load_result(path), source=str(source))
    with _naming(path):
        return _from_values({"name": path.stem} | _parse(text, path), source=str(source), file=path)


@contextmanager
def _naming(file: Path | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if file is None or str(error).startswith(str(file)):
            raise
        raise InputError(f"{file}: {error}") from None


def _parse(text: str, path: Path) -> dict[str, Any]:
    text = plain(text)
    try:
        values = tomllib.loads(text, parse_float=read_float)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:120] if place else ""
        hint = "Text needs straight quotes, and numbers a decimal point."
        if "\xa0" in line:
            hint = "The line has a no-break space. Type a plain one in its place."
        elif "\\" in line:
            hint = "Write a path with / or between single quotes."
        raise InputError(f"{path} is not valid TOML: {error}.\n  {line}\n{hint}") from None
    check_format(values.pop("format", FORMAT), path)
    return values


def _from_values(values: dict[str, Any], instance: Any = None, **origin: Any) -> Draft:
    if "model" not in values:
        raise InputError(f"'model' is missing from the top of the file. {suggest('', MODELS)}")
    name = str(values.pop("model"))
    if (kind := type(instance) if instance else model_class(name)) is None:
        raise InputError(f"model: '{name}' is unknown. {suggest(name, MODELS)}")
    return Draft(kind, values, instance=instance, **origin)


def _from_result(result: Result, **origin: Any) -> Draft:
    study, best = result.study, result.recommendation
    kind, settings = model_class(study.model), study.settings
    settings = kind.reopened(settings) if isinstance(kind, Reopens) else settings
    values = {"name": study.name, "model": study.model, **settings}
    if study.current is not None:
        values["current"] = study.current
    return _from_values(values, study.instance, decision=best and best.decision, **origin)
