"""Tells when a simulator is being compiled, which would otherwise look like a hang."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Listener(event.Listener):
    def __init__(self, tell: Callable[[], None]) -> None:
        self._tell = tell

    def on_start(self, happening: Any) -> None:
        self._tell()

    def on_end(self, happening: Any) -> None:
        """The next stage's progress says so."""


@contextmanager
def on_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Calls `tell` for each function that is compiled, and for none that is read from disk."""
    with event.install_listener("numba:compile", _Listener(tell)):
        yield
