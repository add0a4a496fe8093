"""The `camplace` command. Nothing slow is imported until `main` has taken charge of Ctrl-C."""

from __future__ import annotations

import signal
import sys
from itertools import pairwise

from ..support.streams import forgive_streams
from .interrupts import INTERRUPTED, leave, listen, restore

TYPE_CHECKING = False  # even `typing` takes a moment to import
if TYPE_CHECKING:
    from collections.abc import Sequence

    import typer

BAD_INPUT = 2
UNREACHABLE = 3
# These hold nothing that needs tidying up, so Ctrl-C may end them on the spot.
_ENDED_AT_ONCE = ("solve", "evaluate", "export", "site", "paper")


def build_app() -> typer.Typer:
    import typer

    from .compare import compare
    from .dashboard import dashboard
    from .experiments import notebooks, paper, reproduce
    from .plans import evaluate, export
    from .root import root
    from .site import site
    from .solve import solve

    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(root)
    app.command()(solve)
    app.command()(evaluate)
    app.command()(export)
    app.command()(site)
    app.command()(compare)
    app.command()(paper)
    app.command()(reproduce)
    app.command()(notebooks)
    app.command()(dashboard)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    before, streams = listen(leave), (sys.stdout, sys.stderr)
    forgive_streams()
    try:
        return _run(sys.argv[1:] if arguments is None else list(arguments), arguments is None)
    finally:
        if arguments is None:  # a process of our own keeps quiet while Python shuts down, too
            listen(leave)
        else:
            restore(before)
            sys.stdout, sys.stderr = streams


def _refuse_coordinates(arguments: list[str]) -> None:
    """A site such as -33.86,151.21 would be taken for an unknown flag."""
    if arguments[:1] in (["solve"], ["evaluate"], ["site"]):
        for before, word in pairwise(arguments):
            is_value = before[:1] == "-" and "=" not in before
            if word[:1] == "-" and word[1:2].isdigit() and not is_value:
                from ..readers.bundle import unknown_site

                raise unknown_site(word)


def _run(arguments: list[str], own_process: bool) -> int:
    from ..errors import InputError, UnreachableError
    from .terminal import complain

    app = build_app()
    try:
        if arguments and arguments[0] not in _ENDED_AT_ONCE:
            listen(signal.default_int_handler)
        _refuse_coordinates(arguments)
        app(None if own_process else arguments, prog_name="camplace")
    except SystemExit as end:
        if isinstance(end.code, str):
            raise
        return end.code or 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except InputError as error:
        complain(f"Error: {error}")
        return BAD_INPUT
    except MemoryError:
        complain("Error: out of memory. Try a coarser grid, or larger pan and tilt steps.")
        return BAD_INPUT
    except UnreachableError as error:
        complain(f"Unreachable: {error}")
        return UNREACHABLE
    return 0
