"""Standard output and standard error that fall silent when they fail, so that the work goes on."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from moeabip.cli.failures import report


class _Guarded:
    """A text stream that keeps its first error, and takes nothing after it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try("write", text)
        return len(text)

    def flush(self) -> None:
        self._try("flush")

    def _try(self, method: str, *arguments: str) -> None:
        if self.error is None:
            try:
                getattr(self._stream, method)(*arguments)
            except OSError as error:
                self.error = error

    def finish(self) -> None:
        self.flush()
        if self.error:
            # Python would fail again on the unwritten text when it flushes at exit.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


def _reserve_closed_descriptors() -> None:
    """After `>&-`, the next file to be opened would become standard output, and get what is printed."""
    while (number := os.open(os.devnull, os.O_RDONLY)) <= 2:
        os.set_inheritable(number, True)
    os.close(number)


@contextmanager
def guarded_streams() -> Iterator[None]:
    _reserve_closed_descriptors()
    before = sys.stdout, sys.stderr
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        sys.stdout, sys.stderr = answers, notes = [_Guarded(stream or nowhere) for stream in before]
        try:
            yield
        finally:
            answers.finish()
            # A reader that has gone, as `head` does, wanted no more. A full disk has lost the answer.
            if answers.error and not isinstance(answers.error, BrokenPipeError):
                report(f"Cannot write to standard output: {answers.error.strerror}. Send it elsewhere.")
            notes.finish()
            sys.stdout, sys.stderr = before
