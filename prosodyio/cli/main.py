"""The entry point: runs a command, and turns errors and notes into lines and an exit status."""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..core.diagnostics import collect_diagnostics
from ..core.errors import ProsodyError, UsageError, unexpected
from ..core.memory import tune_own_process
from ..core.version import VERSION
from . import printing
from .commands import COMMANDS, Command
from .parsing import Keywords, Parser
from .printing import tell


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line. The exit status is 0 for success, 1 for bad input, 2 for bad usage."""
    if arguments is None:
        arguments = sys.argv[1:]
        tune_own_process()
    try:
        command, keywords = parse(arguments)
        if not command.uses_blas_threads:
            # We run processes side by side, and numpy starts faster without threads of its own.
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with collect_diagnostics() as diagnostics:
            status = command.run(keywords)
        sys.stdout.flush()
    except ProsodyError as error:
        tell(error.message)
        return 2 if isinstance(error, UsageError) else 1
    except BrokenPipeError:  # whoever read our output has had enough
        return 0
    except Exception as fault:
        tell(unexpected(fault).message)
        return 1
    except KeyboardInterrupt:
        tell("interrupted; a folder run goes on with --resume")
        return 130
    finally:
        _drop_unwritten()
    for diagnostic in diagnostics:
        printing.tell_diagnostic(diagnostic)
    return status


def parse(arguments: Sequence[str]) -> tuple[Command, Keywords]:
    """The command and its keywords. Only the named command gets its options built, to save time."""
    if not arguments or arguments[0] not in COMMANDS:
        _exit_without_command(arguments)
    name, command = arguments[0], COMMANDS[arguments[0]]
    parser = Parser(command.options, prog=f"prosodyio {name}", description=command.about)
    return command, parser.keywords(arguments[1:])


def _exit_without_command(arguments: Sequence[str]) -> NoReturn:
    """Answer `--help` or `--version`, and refuse anything else."""
    parser = Parser(
        prog="prosodyio", description="Speech intonation: F0 models, label files, stimuli."
    )
    parser.add_argument("--version", action="version", version=f"prosodyio {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.about)
    parser.parse_args(arguments)
    parser.error("the command must come first")


def _drop_unwritten() -> None:
    """What a closed pipe or a full disk did not take would fail again, aloud, as Python exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
