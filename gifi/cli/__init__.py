"""The ``gifi`` command. Nothing numeric is imported until the arguments have been parsed."""

import atexit
import gc
import importlib
import os
import shutil
import sys
import textwrap
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from gifi.cli.parser import build_parser
from gifi.errors import GifiError, GifiWarning

_INTERRUPTED = 130
_NEW_OBJECTS = 100_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command.

    Parameters
    ----------
    arguments : list of str, optional
        By default, those of the process.

    Returns
    -------
    int
        The exit status.
    """
    if arguments is None:
        _collect_seldom()
    parser = build_parser()
    options = parser.parse_args(arguments)
    if options.command is None:
        parser.print_help()
        return 0
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")

    printed = ""
    failure = ""
    status = 0
    with warnings.catch_warnings(record=True) as caught:
        try:
            printed = _run(options)
            if printed:
                print(printed)
            sys.stdout.flush()
        except BrokenPipeError:  # The reader, such as head, has seen enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (GifiError, OSError) as error:
            status = 1
            failure = f"error: {error}"
        except MemoryError:
            status = 1
            failure = "error: out of memory. Try --stream, or fewer columns."
        except KeyboardInterrupt:
            status = _INTERRUPTED
            failure = "stopped"
    _say_warnings(caught, already_shown="" if options.json else printed)
    if failure:
        _say(f"gifi: {failure}")
    return status


def _collect_seldom() -> None:
    """In a process of our own. Compiling and drawing make many objects and little garbage; exit needs no search."""
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)


def _run(options: Namespace) -> str:
    """The text for standard output. Each command is a module of `gifi.cli.commands`, with a function ``run``."""
    with _no_collection():
        command = importlib.import_module(f"gifi.cli.commands.{options.command}")
        from gifi.kernels.compiling import on_compile
        from gifi.threads import set_threads

    warnings.simplefilter("always", GifiWarning)
    if getattr(options, "threads", None) is not None:
        set_threads(options.threads)
    with on_compile(lambda: _say("Compiling the numerical kernels. This takes some seconds, the first time only.")):
        return command.run(options)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Importing makes many objects and no garbage; searching them takes a fifth of a short run."""
    is_first_run = "gifi.cli.commands" not in sys.modules
    gc.disable()
    try:
        yield
    finally:
        if is_first_run:
            gc.freeze()
        gc.enable()


def _say(text: str) -> None:
    if sys.stderr.isatty():  # A log keeps a message on one line, where it can be searched for.
        width = shutil.get_terminal_size().columns
        text = "\n".join(
            textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False) for line in text.splitlines()
        )
    print(text, file=sys.stderr, flush=True)


def _say_warnings(caught: list[warnings.WarningMessage], already_shown: str) -> None:
    """Each warning once, unless a printed summary holds it. Summaries wrap their lines, so spaces do not count."""
    shown = "".join(already_shown.split())
    for text in dict.fromkeys(str(warning.message) for warning in caught):
        if "".join(text.split()) not in shown:
            _say(f"Warning: {text}")
