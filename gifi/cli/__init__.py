"""The ``gifi`` command. Nothing numeric is imported until the arguments have been parsed."""

import gc
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from gifi.cli.parser import build_parser
from gifi.errors import GifiError, GifiWarning


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Importing makes many objects and no garbage; searching them takes a fifth of a short run."""
    first = "gifi.cli.commands" not in sys.modules
    gc.disable()
    try:
        yield
    finally:
        if first:
            gc.freeze()
        gc.enable()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    parser = build_parser()
    options = parser.parse_args(arguments)
    if options.command is None:
        parser.print_help()
        return 0
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    printed = ""
    with warnings.catch_warnings(record=True) as caught:
        try:
            with _no_collection():
                from gifi.cli import commands
                from gifi.kernels.compiling import on_compile

            warnings.simplefilter("always", GifiWarning)
            with on_compile(
                lambda: _say("Compiling the numerical kernels. This takes some seconds, the first time only.")
            ):
                printed = commands.run(options)
            print(printed, end="\n" if printed else "", flush=True)
            status, failure = 0, None
        except BrokenPipeError:  # The reader, such as head, has seen enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status, failure = 0, None
        except (GifiError, OSError) as error:
            status, failure = 1, f"error: {error}"
        except MemoryError:
            status, failure = 1, "error: out of memory. Try --stream, or fewer columns."
        except KeyboardInterrupt:
            status, failure = 130, "stopped"
    shown = "" if options.json else "".join(printed.split())
    for text in dict.fromkeys(str(warning.message) for warning in caught):
        if "".join(text.split()) not in shown:
            _say(f"Warning: {text}")
    if failure:
        _say(f"gifi: {failure}")
    return status
