"""`optimaint read`, which proposes how to read a maintenance record."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from optimaint.base.errors import InputError
from optimaint.base.text import printable
from optimaint.cli.fit import lives, shared

if TYPE_CHECKING:
    from optimaint.fits.lives.reading import Question


@click.command()
@shared.table_options
@click.option(
    "--out",
    metavar="READING",
    type=click.Path(path_type=Path),
    help="Write it to this file, if that is not there yet. Default: print it.",
)
@click.option(
    "--answer",
    "answers",
    metavar="ANSWER",
    multiple=True,
    help="To the questions in turn, as at a terminal. Repeatable.",
)
@lives.record_options
@lives.life_columns
def read(path: Path, out: Path | None, answers: tuple[str, ...], **options: Any) -> None:
    """Propose how to read a maintenance record, as a file to check and give to a fit.

    At a terminal it asks what it cannot know. Otherwise it marks those lines with a ?. The other
    options say what you know already, as they do for 'fit hazard'.
    """
    from optimaint.fits.lives.reading import proposal

    if out is not None and out.exists():
        raise InputError(f"{out} exists, and may hold your answers. Remove it, or name another.")
    given = {name: value for name, value in lives.spelled_out(options).items() if value is not None}
    reading = proposal(path, given, answers, _ask if _at_terminal() else lambda question: None)
    if out is None:
        click.echo(printable(reading.toml), nl=False)
        return
    reading.save(out)
    told = (
        [*reading.notes.head[reading.notes.head.index("") + 1 :]]
        if "" in reading.notes.head
        else []
    )
    told += [f"\n{question}" for question in reading.questions]
    step = "Settle each line that ends in ?, and run" if reading.questions else "Check it, and run"
    told.append(f"\nWrote {out}. {step}: optimaint fit hazard {path} --reading {out}")
    click.echo(printable("\n".join(told)))


def _at_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _ask(question: Question) -> Mapping[str, Any] | None:
    click.echo(printable(f"\n{question}"), err=True)
    while answer := click.prompt(
        "Answer (Enter to leave it open)", "", show_default=False, err=True
    ):
        try:
            return question.answered(answer)
        except InputError as error:
            click.echo(str(error), err=True)
    return None
