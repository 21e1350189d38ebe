"""The output folder: result JSON, CSV, figures and the report."""

import json
import tempfile
from base64 import b64encode
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Drawing, Exhibit
from optimaint.base.files import write_atomically
from optimaint.base.sheets import records_csv, table_csv
from optimaint.base.text import stem
from optimaint.base.version import FORMAT
from optimaint.protocol.abilities import widened
from optimaint.results.records import Evaluation, Front, Result
from optimaint.results.storage import RESULT_FILE, load_result, read_json, result_path

REPORT_FILE = "report.html"
CHECKPOINT_FILE = "checkpoint.sqlite"
_TABLE_FILE = "result.csv"


def as_json(finding: Result | Exhibit) -> str:
    """What `--json` prints, and `result.json` holds."""
    if isinstance(finding, Result):
        content = finding.to_dict()
    else:
        texts = ("headline", "lines", "warnings", "caveats", "title", "assumptions")
        summary = {key: getattr(finding, key) for key in texts} | {"files": list(finding.files)}
        summary |= {"tables": [*map(asdict, finding.tables)], "figures": list(finding.figures)}
        content = {"format": FORMAT, **finding.data, "summary": summary}
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


def prepare(folder: Path, force: bool = False) -> None:
    """Make the folder, or refuse it if it cannot be written or holds an earlier result."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot use {folder} as the output folder: {reason}.") from None
    if not force:
        _refuse_to_replace(folder, (RESULT_FILE, REPORT_FILE, _TABLE_FILE))


def save(result: Result | Exhibit, folder: str | Path, *, force: bool = False) -> Path:
    """Write JSON, CSV, figures and a report into a folder.

    Parameters
    ----------
    result : result or Exhibit
        What any of the analyses or fits gave.
    folder : str or Path
        It is made if need be.
    force : bool, default False
        Replace an earlier result there. Without it, no file is replaced.

    Returns
    -------
    Path
        The report, a page that stands alone.

    Examples
    --------
    >>> import optimaint
    >>> result = optimaint.evaluate("hydro", {"y1": 0.1, "y2": 0.08}, samples=512)
    >>> optimaint.save(result, "today").name
    'report.html'
    """
    return save_with(result, Path(folder), force, {})


def save_with(
    finding: Result | Exhibit, folder: Path, force: bool, extra: Mapping[str, str]
) -> Path:
    """`save`, with `extra` files by name."""
    prepare(folder, force)
    # The result goes last: a folder that has it is complete.
    files = {**_sheets(finding), **extra, **_rendered(finding), RESULT_FILE: as_json(finding)}
    if not force:
        _refuse_to_replace(folder, files)
    for stale in _figures_in_report(folder):
        if stale.name not in files:
            stale.unlink()
    for name, content in files.items():
        write_atomically(folder / name, content)
    return folder / REPORT_FILE


def rebuild_report(
    source: str | Path, folder: str | Path | None = None, *, force: bool = False
) -> Path:
    """Write the report of a saved result again.

    Parameters
    ----------
    source : str or Path
        A `result.json`, or the folder that holds one.
    folder : str or Path, optional
        Where to write the page. By default, beside the result.
    force : bool, default False
        Replace the report of another result.

    Returns
    -------
    Path
        The report.

    Examples
    --------
    >>> import optimaint
    >>> result = optimaint.evaluate("hydro", {"y1": 0.1, "y2": 0.08}, samples=512)
    >>> _ = optimaint.save(result, "today")
    >>> optimaint.rebuild_report("today", "copy").as_posix()
    'copy/report.html'
    """
    content, path = read_json(source), result_path(source)
    target = Path(folder or path.parent)
    if "summary" in content:
        page: str | bytes = _exhibit_page(content["summary"], path, target)
    else:
        page = _rendered(load_result(path))[REPORT_FILE]
    prepare(target, force=True)
    if not force and path.resolve() != (target / RESULT_FILE).resolve():
        _refuse_to_replace(target, [REPORT_FILE])  # it is some other result's
    write_atomically(target / REPORT_FILE, page)
    return target / REPORT_FILE


def _figures_in_report(folder: Path) -> list[Path]:
    """The images that an earlier report in the folder shows, under their own names."""
    page = (folder / REPORT_FILE).read_bytes() if (folder / REPORT_FILE).is_file() else b""
    return [
        path
        for path in (folder.glob("*.png") if page else ())
        if f'alt="{path.stem.replace("_", " ")}"'.encode() in page
        and b64encode(path.read_bytes()) in page
    ]


def _refuse_to_replace(folder: Path, names: Iterable[str]) -> None:
    if taken := [name for name in names if (folder / name).exists()]:
        raise InputError(
            f"{folder} already holds {taken[0]}. Choose another folder, or replace it with --force."
        )


def _sheets(finding: Result | Exhibit) -> dict[str, str]:
    """A CSV file for each table that holds data, and an exhibit's own files."""
    if isinstance(finding, Result):
        lead = _leading(finding)
        sheets, tables = {_TABLE_FILE: records_csv(finding.rows())}, lead.tables if lead else []
    else:  # beside a CSV file of its own, its tables would be rounded copies
        has_own = any(name.endswith(".csv") for name in finding.files)
        sheets, tables = dict(finding.files), [] if has_own else list(finding.tables)
    for table in tables:
        title = stem(table.title)
        names = (f"{title}_{n}.csv" if n > 1 else f"{title}.csv" for n in count(1))
        sheets[next(n for n in names if n not in sheets)] = table_csv(table.header, table.rows)
    return sheets


def _leading(result: Result) -> Evaluation | None:
    """The policy that the page opens with."""
    return result.front[0] if isinstance(result, Front) else result.recommendation


def _rendered(finding: Result | Exhibit) -> dict[str, str | bytes]:
    from optimaint.report.images import render  # matplotlib is slow to import
    from optimaint.report.page import exhibit_page, result_page

    exhibit = finding.exhibit() if isinstance(finding, Result) else finding
    own = _model_figures(finding) if isinstance(finding, Result) else {}
    drawn = {
        name: render(draw, exhibit.caveats) for name, draw in {**exhibit.figures, **own}.items()
    }
    images = {name: each.image for name, each in drawn.items()}
    if isinstance(finding, Result):
        html = result_page(finding, images, drawn.get("front"))
    else:
        html = exhibit_page(exhibit, images, list(exhibit.files))
    return {**{f"{name}.png": image for name, image in images.items()}, REPORT_FILE: html}


def _model_figures(result: Result) -> Mapping[str, Drawing]:
    from optimaint.study.files import load_study

    if (best := _leading(result)) is None:
        return {}
    try:
        model = load_study(result).model
    except InputError:  # a user's model, which this program does not have
        return {}
    return widened(model, best.decision).figures(best.decision)


def _exhibit_page(summary: Any, path: Path, target: Path) -> str:
    """The page of a fit, advice or tree, with the images that lie beside its result."""
    from optimaint.report.page import exhibit_page

    try:
        names = TypeAdapter(list[str]).validate_python(summary["figures"])
        files = TypeAdapter(list[str]).validate_python(summary.get("files", []))
        exhibit = TypeAdapter(Exhibit).validate_python({**summary, "figures": {}, "files": {}})
    except (ValidationError, LookupError, TypeError):
        raise InputError(f"{path} is damaged: its summary cannot be read.") from None
    beside = {image.stem: image for image in path.parent.glob("*.png")}
    images = {name: beside[name].read_bytes() for name in names if name in beside}
    present = {file.name for file in target.glob("*")}
    return exhibit_page(exhibit, images, [name for name in files if name in present])
