"""Parse the command line, run the command, and turn whatever goes wrong into an exit code."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from pgdae_pipeline.cli import exits
from pgdae_pipeline.cli.arguments import build_parser
from pgdae_pipeline.pipeline.interrupts import blaming_interrupt
from pgdae_pipeline.pipeline.plain_text import printable_lines
from pgdae_pipeline.problems import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Each command is the `execute` of a module of its name, imported only when it is run."""
    _print_any_text()
    gc.set_threshold(50_000)  # A run makes millions of objects, and hardly any cycles.
    atexit.register(gc.freeze)  # Nor need Python search them for any as it ends.
    arguments = build_parser().parse_args(argv)
    try:
        with blaming_interrupt():
            command = import_module(f"{__package__}.commands.{arguments.command}")
            code: int = command.execute(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(printable_lines(str(error)), file=sys.stderr)
        return exits.BAD_INPUT
    except BrokenPipeError:
        # Python flushes again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return exits.PIPE_CLOSED
    except OSError as error:
        print(printable_lines(f"pgdae: {error}"), file=sys.stderr)
        return exits.FAILED
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return exits.INTERRUPTED
    return code


def _print_any_text() -> None:
    """Redirected output is UTF-8 on every system, and a console never refuses a character."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
