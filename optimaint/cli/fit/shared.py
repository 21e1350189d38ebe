"""The options and the last step that the `fit` commands have in common."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from optimaint.base.errors import InputError
from optimaint.base.text import counted, printable
from optimaint.cli.output import Output, output_options

if TYPE_CHECKING:
    from optimaint.fits.lives.reading import Reading

Command = Callable[..., None]
_FILE = click.Path(path_type=Path)


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def column(name: str, what: str) -> Callable[[Command], Command]:
    return click.option(f"--{name}", metavar="COLUMN", help=f"The column of {what}.")


def choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


date_order = click.option(
    "--date-order", type=choice("dmy", "mdy", "ymd"), help="For dates like 01/02/2020."
)
time_unit = click.option(
    "--time-unit",
    metavar="UNIT",
    help="From seconds to years, '1000 hours', or a count such as km.",
)
table_options = together(
    click.argument("path", metavar="FILE", type=_FILE),
    click.option(
        "--where", metavar="COLUMN=ENTRY", multiple=True, help="Use only these rows. Repeatable."
    ),
    click.option("--decimal", metavar="point|comma", help="For numbers like 1,234."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
)
common = together(
    table_options,
    click.option("--study", type=_FILE, help="Write the fitted settings into this study file."),
    output_options,
)
log_options = together(
    column("time", "ages or dates"),
    column("event", "events"),
    column("item", "the items' names"),
    click.option(
        "--failure", metavar="ENTRY", multiple=True, help="An event that is a failure. Repeatable."
    ),
    click.option(
        "--suspension",
        metavar="ENTRY",
        multiple=True,
        help="An event that ends a life without failure. Repeatable.",
    ),
    click.option("--events-file", type=_FILE, help="Events that are kept apart from inspections."),
    click.option("--component", metavar="NAME", help="The component, in the log and the study."),
    time_unit,
    date_order,
)


def parse_edges(text: str) -> list[float]:
    try:
        return [float(edge) for edge in text.strip("[]").replace(",", " ").split()]
    except ValueError:
        raise InputError(f"Write --bands as numbers, such as 0,35,60,85, not '{text}'.") from None


def _hand_over(reading: Reading, kind: str, record: Path) -> str:
    """Write a proposal into the working folder, over no other file, and say what to do next."""
    names = (f"{record.stem}.reading{f'-{n}' if n > 1 else ''}.toml" for n in range(1, 1000))
    try:
        path = next(
            p for p in map(Path, names) if not p.exists() or p.read_bytes() == reading.toml.encode()
        )
        reading.save(path)
    except (InputError, OSError, StopIteration):
        return f"To settle it, run: optimaint read {record} --out READING"
    return (
        f"A proposal is in {path}, with {counted(len(reading.questions), 'question')} marked by ?. "
        f"Settle that, and run: optimaint fit {kind} {record} --reading {path}"
    )


def run(kind: str, study: Path | None, output: Output, options: dict[str, Any]) -> None:
    """Fit, with the study's options where the user gives none, then write and show."""
    from optimaint.analyses import fitting
    from optimaint.fits.lives.reading import UnreadError
    from optimaint.fits.result import Doubt
    from optimaint.study.edit import options_for, update_study

    replace_costs = options.pop("replace_costs", False)
    if replace_costs and study is None:
        raise InputError("--replace-costs applies only with --study.")
    output.prepare()
    lent = {} if study is None else options_for(study, kind, options.get("component"))
    try:
        result = getattr(fitting, f"fit_{kind}")(**lent | options)
    except UnreadError as error:
        raise InputError(
            f"{error.args[0]}\n{_hand_over(error.reading, kind, options['path'])}"
        ) from None
    if study is not None:
        notes = update_study(study, result, replace_costs=replace_costs)
        doubts = [str(note) for note in notes if isinstance(note, Doubt)]
        lines = [*result.lines, *(note for note in notes if note not in doubts)]
        result = replace(result, lines=lines, warnings=[*result.warnings, *doubts])
    data = {**result.data, "settings": result.settings, "warnings": list(result.warnings)}
    output.show(replace(result, data=data), files={"fit.toml": result.toml})
    if study is None and not output.as_json:
        click.echo(printable(f"\n{result.toml}"), nl=False)
