"""Writing to a path that a user gave, which may lead to a stream and not to a file.

This is apart from `files`, because a change there makes every kernel compile again.
"""

import errno
import io
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from moeabip._utils.errors import InputError
from moeabip._utils.files import FilePath, atomic_write, check_writable

_DESCRIPTOR = re.compile(r"(?:/dev|(/proc/[0-9]+)(?:/task/[0-9]+)?)/fd/([0-9]{1,9})")
_MOST_LINKS = 40  # As many as Linux follows.


class CheckpointWarning(UserWarning):
    """A checkpoint could not be written, and the work goes on."""


class _Descriptor(NamedTuple):
    number: int
    is_own: bool


def _descriptor(path: FilePath) -> _Descriptor | None:
    """Links are followed one by one, since `realpath` would go on from /dev/stdout to the log behind it."""
    step = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(step)
        step = os.path.join(os.path.realpath(folder), name)
        if match := _DESCRIPTOR.fullmatch(step):
            return _Descriptor(int(match[2]), match[1] in (None, os.path.realpath("/proc/self")))
        if not os.path.islink(step):
            break
        step = os.path.join(os.path.dirname(step), os.readlink(step))
    return None


def is_descriptor(path: FilePath) -> bool:
    """Whether this names something that a process holds open, as /dev/stdout and /dev/fd/3 do."""
    return _descriptor(path) is not None


def is_stream(path: FilePath) -> bool:
    """Whether this is a descriptor, a pipe or a device, which is added to and never replaced."""
    return is_descriptor(path) or (os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)))


def check_destination(path: FilePath) -> None:
    """Raise now what `writing` would raise after a long search."""
    if (descriptor := _descriptor(path)) is None:
        check_writable(path)
    elif not (_is_open_to_write(descriptor.number) if descriptor.is_own else os.access(path, os.W_OK)):
        raise InputError(f"Cannot write {os.fspath(path)}: it is not open for writing. Choose another path.")


def _is_open_to_write(number: int) -> bool:
    import fcntl

    try:
        return bool(fcntl.fcntl(number, fcntl.F_GETFL) & (os.O_WRONLY | os.O_RDWR))
    except OSError:
        return False


def check_checkpoint(path: FilePath) -> None:
    check_destination(path)
    if is_descriptor(path) or Path(path).is_fifo():
        raise InputError(f"{os.fspath(path)} is a stream, but a checkpoint must be read again; give a file.")


def warn_of_checkpoint(path: FilePath, error: OSError | InputError) -> None:
    cause = _unwritable(path, error) if isinstance(error, OSError) else error
    warnings.warn(f"The checkpoint failed, but the work goes on. {cause}", CheckpointWarning, stacklevel=3)


def _unwritable(path: FilePath, error: OSError) -> InputError:
    cause = "its reader stopped before the end" if error.errno == errno.EPIPE else error.strerror
    return InputError(f"Cannot write {os.fspath(path)}: {cause}. Choose another path.")


@contextmanager
def writing(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file whose content, once it is complete, replaces the file or is added to the stream."""
    if not is_stream(path):
        with atomic_write(path) as file:
            yield file
        return
    # The writer of a zip file goes back to mend its headers, which a log that is open to append forbids.
    draft = io.BytesIO()
    yield draft
    try:
        with _opened(path) as stream:
            stream.write(draft.getbuffer())
    except OSError as error:
        raise _unwritable(path, error) from None


def write_together(contents: Mapping[Path, Iterable[bytes]]) -> None:
    """No file takes its place until all are complete."""
    with ExitStack() as drafts:
        # The stack ends in reverse, so a stream that fails does so before any file is replaced.
        for path in sorted(contents, key=is_stream):
            file = drafts.enter_context(writing(path))
            file.writelines(contents[path])
            file.flush()


def _opened(path: FilePath) -> BinaryIO:
    descriptor = _descriptor(path)
    if descriptor is None or not descriptor.is_own:
        return open(path, "ab")
    if printed := {1: sys.stdout, 2: sys.stderr}.get(descriptor.number):
        printed.flush()
    # Opened anew, a log would have two positions, and later printing would overwrite this.
    return open(descriptor.number, "wb", closefd=False)
