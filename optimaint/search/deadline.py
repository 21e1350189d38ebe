"""When a search must stop."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager


class OutOfTimeError(Exception):
    """Whoever knows the best policy so far catches it."""


class Deadline:
    """So many seconds from now, for all the searches of one command."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = time.monotonic() + (seconds or math.inf)
        self.was_met = False
        """Whether it has stopped a search."""

    @property
    def has_passed(self) -> bool:
        return time.monotonic() > self._end

    def check(self) -> None:
        if self.has_passed:
            self.was_met = True
            raise OutOfTimeError

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Meanwhile, only this share of the time that is left. An infinite one lifts the limit."""
        end, now = self._end, time.monotonic()
        self._end = now + share * max(end - now, 1e-9)
        try:
            yield
        finally:
            self._end = end
