"""Reading a saved result. The file is JSON, and only ever becomes data."""

import json
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from optimaint.base.errors import InputError
from optimaint.base.version import FORMAT
from optimaint.protocol.settings import explain
from optimaint.results.records import Comparison, Evaluation, Front, Optimum, Ranking, Result, Sweep
from optimaint.tables.text import read_text

RESULT_FILE = "result.json"
_KINDS = {kind.kind: kind for kind in (Evaluation, Optimum, Comparison, Front, Sweep, Ranking)}


def result_path(source: str | Path) -> Path:
    """The result file, given itself or its folder."""
    return Path(source) / RESULT_FILE if Path(source).is_dir() else Path(source)


def read_json(source: str | Path) -> dict[str, Any]:
    """The content of a result file of a format that this release knows."""
    path = result_path(source)
    try:
        content = json.loads(read_text(path), parse_constant=_refuse)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a result file: {error}.") from None
    if not isinstance(content, dict) or "format" not in content:
        raise InputError(f"{path} is not a result file: it has no 'format'.")
    check_format(content["format"], path)
    return content


def check_format(version: object, path: Path) -> None:
    if type(version) is not int or version < 1:
        raise InputError(
            f"{path}: format should be a whole number such as {FORMAT}, not {version!r}."
        )
    if version != FORMAT:
        raise InputError(
            f"{path} has format {version!r}, and this release reads format {FORMAT}. "
            "If a later optimaint wrote it, upgrade."
        )


def load_result(source: str | Path) -> Result:
    """Open a saved result. This runs no code from the file.

    Parameters
    ----------
    source : str or Path
        A `result.json`, or the folder that holds one.

    Returns
    -------
    Evaluation, Optimum, Comparison, Front, Sweep or Ranking

    Examples
    --------
    >>> import optimaint
    >>> result = optimaint.evaluate("hydro", {"y1": 0.1, "y2": 0.08}, samples=512)
    >>> _ = optimaint.save(result, "today")
    >>> optimaint.load_result("today").metrics == result.metrics
    True
    """
    content, path = read_json(source), result_path(source)
    if str(content.get("kind")) not in _KINDS:
        raise InputError(f"{path} does not hold the result of a study.")
    context = {key: content.get(key) for key in ("study", "run")}
    if isinstance(context["study"], dict):
        context["study"].pop("instance", None)
    try:
        result = TypeAdapter(_KINDS[content["kind"]]).validate_python(_share(content, context))
        _ = result.exhibit(), result.recommendation  # its parts must also fit together
    except ValidationError as error:
        raise InputError(f"{path} is damaged.\n{explain(error)}") from None
    except (LookupError, ArithmeticError):
        raise InputError(f"{path} is damaged: a metric or a policy is missing.") from None
    return result


def _share(value: Any, context: dict[str, Any]) -> Any:
    """Gives each result inside another the study and the run, which the file holds only once."""
    if isinstance(value, list):
        return [_share(item, context) for item in value]
    if isinstance(value, dict):
        inner = {key: _share(item, context) for key, item in value.items() if key not in context}
        return inner | context if "kind" in value else inner
    return value


def _refuse(constant: str) -> None:
    raise ValueError(f"{constant} is not a number")
