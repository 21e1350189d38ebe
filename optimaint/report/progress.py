"""How far a command has come, and how long its present stage will still take."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from optimaint.base.text import counted

_QUIET = 30  # seconds between two lines in a log
_TELLING = 0.03  # of a stage: from less, the time that is left cannot be told


class Pace:
    """Tells the time that a stage has left, from the pace that it has kept."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._stage, self._share = clock, "", 0.0
        self._began = self._logged = clock()

    def told(self, stage: str, share: float) -> str:
        """As in `40%, about 2 minutes left`."""
        if stage != self._stage or share < self._share:
            self._began = self._clock()
        self._stage, self._share, spent = stage, share, self._clock() - self._began
        if not _TELLING <= share < 1 or spent < 1:
            return f"{share:.0%}" if share else ""
        left = spent * (1 - share) / share
        about = counted(round(left / 60), "minute") if left > 90 else f"{max(1, round(left))} s"
        return f"{share:.0%}, about {about} left"

    def line(self, stage: str, share: float) -> str | None:
        """For a log, now and then. A stage that tells no share, such as compiling, is silent."""
        told = self.told(stage, share)
        if not share and stage.startswith("Compiling"):
            self._logged = self._clock()
        if self._clock() - self._logged < _QUIET:
            return None
        self._logged = self._clock()
        return f"{stage}: {told or '0%'}"


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """On standard error: a bar in a terminal, and elsewhere a line now and then."""
    console, pace = Console(stderr=True), Pace()
    texts = (TextColumn(f"{{task.{key}}}", markup=False) for key in ("description", "fields[left]"))
    columns = (next(texts), BarColumn(), TimeElapsedColumn(), next(texts))
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=1, left="")

        def hear(stage: str, share: float) -> None:
            if console.is_terminal:
                left = pace.told(stage, share)
                bar.update(task, description=stage, completed=min(share, 0.999), left=left)
            elif line := pace.line(stage, share):
                console.print(line, markup=False, highlight=False)

        yield hear
