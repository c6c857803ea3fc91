"""Failures that are reported at once and set the exit status, but do not stop the rest of a command."""

import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from moeabip._utils.destinations import CheckpointWarning
from moeabip._utils.errors import InputError
from moeabip.cli.terminal import note

EXPECTED = (InputError, OSError, MemoryError)
_reported: list[str] = []


def report(message: str) -> None:
    _reported.append(message)
    note(f"moeabip: error: {message}")


def in_words(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Memory ran out. Give a smaller network, or allow more memory."
    return str(error)


@contextmanager
def attempt(flag: str = "") -> Iterator[None]:
    """A step that the command can go on without, such as the output that `flag` asks for."""
    prefix = f"{flag}: " if flag else ""
    try:
        yield
    except EXPECTED as error:
        report(prefix + in_words(error))
    except Exception:
        # Even a bug in one plot must not cost the other files.
        report(f"{prefix}This is a fault in moeabip; please report it.\n{traceback.format_exc().rstrip()}")


@contextmanager
def collected_failures() -> Iterator[list[str]]:
    """What is reported within. A checkpoint that fails, of which the library only warns, is among it."""
    _reported.clear()
    show = warnings.showwarning

    def show_or_report(message: Warning | str, *details: Any, **more: Any) -> None:
        if isinstance(message, CheckpointWarning):
            report(str(message))
        else:
            show(message, *details, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", CheckpointWarning)
        warnings.showwarning = show_or_report
        yield _reported
