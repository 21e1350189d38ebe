"""Where a command's findings go: the terminal or JSON, and the output folder."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from optimaint.base.errors import InfeasibleError, InputError
from optimaint.base.exhibit import Exhibit
from optimaint.base.files import StorageError, reserved
from optimaint.base.text import printable
from optimaint.base.version import FORMAT

if TYPE_CHECKING:
    from optimaint.results.records import Result

_TO_GO_ON = "To go on, repeat the command with --resume."

json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


@dataclass
class Output:
    folder: Path | None
    as_json: bool
    force: bool
    held: ExitStack = field(default_factory=ExitStack)
    """The folder's reservation, until the command ends."""

    def prepare(self, may_hold_result: bool = False) -> None:
        """Refuse an unusable folder before any work is done, and keep other runs out of it."""
        if self.folder:
            from optimaint.report.folder import prepare

            prepare(self.folder, force=True)
            self.held.enter_context(reserved(self.folder))
            prepare(self.folder, self.force or may_hold_result)

    def show(self, finding: Result | Exhibit, files: Mapping[str, str] | None = None) -> None:
        """Print and save, so that neither a full disk nor a closed pipe loses the finding."""
        from optimaint.report.folder import as_json, save_with
        from optimaint.report.terminal import print_exhibit

        try:
            if self.as_json:
                click.echo(as_json(finding), nl=False)
            else:
                print_exhibit(finding if isinstance(finding, Exhibit) else finding.exhibit())
        finally:
            report = self.folder and save_with(finding, self.folder, self.force, files or {})
        if report:
            where = f"Figures and data are in {self.folder}. Open {report}"
            click.echo(printable(where), err=self.as_json)

    def simulate(self, work: Callable[..., Result | Exhibit], **arguments: Any) -> None:
        """Call `work` under a progress bar, and show what it finds."""
        self.prepare()
        self.show(_with_progress(work, arguments))

    def search(self, work: Callable[..., Result], resume: bool, **arguments: Any) -> None:
        """As `simulate`, with a checkpoint in the folder until the result is there."""
        if not self.folder:
            if resume:
                raise InputError("--resume needs --out, with the folder of the stopped run.")
            return self.simulate(work, **arguments)
        from optimaint.report.folder import CHECKPOINT_FILE, RESULT_FILE, as_json

        checkpoint, earlier = self.folder / CHECKPOINT_FILE, self.folder / RESULT_FILE
        self.prepare(may_hold_result=resume)
        fresh = self._starts_afresh(checkpoint, resume)
        try:
            result = _with_progress(work, arguments | {"checkpoint": checkpoint})
            if resume:  # it may replace what the stopped run wrote, but no other result
                same = not earlier.exists() or earlier.read_bytes() == as_json(result).encode()
                self.force |= same and (earlier.exists() or not fresh)
            self.show(result)
        except KeyboardInterrupt as stop:
            stop.add_note(_TO_GO_ON)
            raise
        except StorageError as error:
            raise StorageError(f"{error} The work so far is kept. {_TO_GO_ON}") from error
        except (InputError, InfeasibleError):
            if fresh:  # the next command will differ, and could not take it up
                checkpoint.unlink(missing_ok=True)
            raise
        return checkpoint.unlink()

    def _starts_afresh(self, checkpoint: Path, resume: bool) -> bool:
        """A stopped search is taken up or thrown away only if the user says which."""
        if checkpoint.exists() and not resume:
            if not self.force:
                raise InputError(
                    f"{self.folder} holds an unfinished search. Add --resume to take it up, or "
                    "--force to start afresh."
                )
            checkpoint.unlink()
        fresh = not checkpoint.exists()
        if resume and fresh:
            notice = f"{self.folder} holds no stopped search: starting afresh."
            click.echo(printable(notice), err=True)
        return fresh


def say_written(path: Path | str, as_json: bool, more: str = "") -> None:
    as_object = json.dumps({"format": FORMAT, "path": str(path)})
    click.echo(as_object if as_json else printable(f"Wrote {path}{more}"))


def _with_progress(work: Callable[..., Any], arguments: Mapping[str, Any]) -> Any:
    from optimaint.report.progress import progress_bar

    with progress_bar() as progress:
        return work(**arguments, progress=progress)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --out, --json and --force, and passes them on as `output`."""

    @click.option(
        "--out",
        type=click.Path(path_type=Path, readable=False),
        metavar="DIR",
        help="Write JSON, CSV, figures and report.html here.",
    )
    @json_flag
    @click.option("--force", is_flag=True, help="Replace an earlier result in --out.")
    @wraps(command)
    def with_output(out: Path | None, as_json: bool, force: bool, **arguments: Any) -> None:
        output = Output(out, as_json, force)
        with output.held:
            command(output=output, **arguments)

    return with_output
