"""The command line. Whatever is slow to import waits until a command needs it."""

import os
import sys
from collections.abc import Sequence
from typing import Any

import click

from optimaint.base.errors import InfeasibleError, InputError
from optimaint.base.text import printable
from optimaint.base.version import __version__
from optimaint.cli import commands, read
from optimaint.cli.fit import fit


def _at_home(word: str) -> str:
    """With `~` and variables filled in, which the shells of Windows leave to the program."""
    return os.path.expandvars(os.path.expanduser(word))  # noqa: PTH111 (it may be no path)


class _Main(click.Group):
    """Turns what a user can mend into a short message and an exit status."""

    def main(self, args: Sequence[str] | None = None, *more: Any, **options: Any) -> Any:
        """Click would turn a pattern such as `--failure "*leak*"` into file names on Windows."""
        if args is None and os.name == "nt":
            args = [_at_home(word) for word in sys.argv[1:]]
        return super().main(args, *more, **options)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="replace")  # a terminal may lack ³, £ or a user's script
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            status, message = 2, f"Error: {error}"
        except MemoryError:
            status, message = 2, "Error: this study needs more memory than there is."
        except InfeasibleError as error:
            status, message = 3, str(error)
        except KeyboardInterrupt as stop:
            status, message = 130, " ".join(["Stopped.", *getattr(stop, "__notes__", ())])
        click.echo(printable(message), err=True)
        raise click.exceptions.Exit(status)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_Main, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="optimaint", message="%(prog)s %(version)s")
def main() -> None:
    """When to inspect, repair and replace, what it will cost, and how sure the answer is.

    STUDY is a TOML file, a saved result, or a built-in study:

    \b
      fleet, windfarm, blade, shm, shm-case2, hydro, structure

    For your own equipment, start with: optimaint init fleet
    """


for _command in (*commands.ALL, read.read, fit):
    main.add_command(_command)
