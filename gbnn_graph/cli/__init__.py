"""The command ``gbnn-graph``. Each subcommand is the function ``command`` in the module of its name."""

import contextlib
import importlib
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from gbnn_graph import __version__
from gbnn_graph.cli._console import BAD_INPUT, INTERRUPTED, note, usable_streams
from gbnn_graph.errors import InputError, SolverError

__all__ = ["main"]

# As --help groups them. In a module's name, an underscore stands for the hyphen.
_USES = {
    "Start": ("demo", "warm-up"),
    "Search for cliques": ("solve", "cliques"),
    "Use a memory": ("store", "retrieve"),
    "Inspect and export graphs": ("info", "convert", "draw", "generate"),
    "Do research": ("bench", "reproduce"),
}
COMMANDS = tuple(name for names in _USES.values() for name in names)


class _CommandsByUse(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for use, names in _USES.items():
            rows = [(name.ljust(width), (self.commands[name].help or "").split("\n\n")[0]) for name in names]
            with formatter.section(use):
                formatter.write_dl(rows)


def _version(asked: bool) -> None:
    if asked:
        print(f"gbnn-graph {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    """Exact clique search, and sparse associative memories. New here? Run demo.

    Exit codes: 0 answered, 1 a wrong answer was caught, 2 bad input, 3 stopped at a limit, 130 Ctrl-C.
    """


def _application(arguments: Sequence[str]) -> typer.Typer:
    application = typer.Typer(
        cls=_CommandsByUse,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    application.callback()(_options)
    for name in arguments[:1] if arguments[0] in COMMANDS else COMMANDS:  # import no more than is needed
        application.command(name)(importlib.import_module(f"{__name__}.{name.replace('-', '_')}").command)
    return application


def _refuse(message: str, code: int = BAD_INPUT) -> int:
    note("error: " + " ".join(message.splitlines()))
    return code


def _run(arguments: Sequence[str]) -> int:
    try:
        code = _application(arguments)(list(arguments), prog_name="gbnn-graph", standalone_mode=False)
        with contextlib.suppress(BrokenPipeError):
            sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except SystemExit as stop:
        # The reader has left, as `head` does. Typer exits with 1 for that, which here means a wrong answer.
        if not isinstance(stop.__context__, BrokenPipeError):
            raise
        return 0
    except InputError as error:
        return _refuse(str(error))
    except SolverError as error:
        return _refuse(str(error), 1)
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _refuse("the input does not fit in this machine's memory")
    except Exception as error:
        # A usage error. Its class is click's or typer's own, depending on typer's version.
        if not hasattr(error, "format_message"):
            raise
        return _refuse(f"{error.format_message()} (see --help)")
    return code or 0


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command, and exit with its code.

    Parameters
    ----------
    arguments : sequence of str, optional
        The default is ``sys.argv[1:]``.

    Examples
    --------
    >>> try:
    ...     main(["--version"])
    ... except SystemExit as stop:
    ...     print("exit code", stop.code)  # doctest: +ELLIPSIS
    gbnn-graph ...
    exit code 0
    """
    with warnings.catch_warnings(), usable_streams():
        warnings.showwarning = lambda message, *_: note(f"warning: {message}")
        sys.exit(_run((sys.argv[1:] if arguments is None else arguments) or ["--help"]))
