"""Gather the commands, and turn errors into one message and an exit code."""

import gc
import io
import logging
import sys
from typing import Annotated

import typer

import epa
from epa.cli import benching, checking, growing, reading, results, solving, tuning, twins
from epa.cli.output import StderrHandler, release_stdout, say_error
from epa.errors import InputError, SolverError
from epa.spelling import shell_spelling

# Importing makes many objects and little garbage, so Python's default of 700 costs a tenth of a small job.
_OBJECTS_PER_COLLECTION = 50_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
COMMANDS = (
    solving.generate,
    solving.solve,
    *twins.COMMANDS,
    growing.grow,
    *results.COMMANDS,
    *reading.COMMANDS,
    *checking.COMMANDS,
    solving.score,
    solving.solvers,
    *benching.COMMANDS,
    *tuning.COMMANDS,
)
for command in COMMANDS:
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"epa {epa.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Grow a social network and add skill endorsements that match a target pattern.

    Start with: epa generate --out demo
    """


def main(arguments: list[str] | None = None) -> None:
    """Run a command: the one in `arguments`, or else this process's own, after which it ends."""
    if arguments is None:
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
    if isinstance(sys.stdout, io.TextIOWrapper):  # names and signs such as ≤ may not fit a pipe's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    log = logging.getLogger("epa")
    handler, level = StderrHandler(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with shell_spelling():
            app(arguments, prog_name="epa")
    except InputError as error:
        say_error(str(error))
        sys.exit(2)
    except (SolverError, OSError) as error:
        say_error(str(error))
        sys.exit(1)
    except MemoryError:
        say_error("out of memory; use fewer nodes or skills")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        if arguments is not None:  # else the process ends here, and a plug-in may still print as it does
            release_stdout()
