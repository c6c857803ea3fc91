"""Checking, before any work, the files that a command will write."""

import os
from collections.abc import Iterable
from contextlib import suppress

from moeabip._utils.destinations import check_destination, is_descriptor
from moeabip._utils.errors import InputError
from moeabip._utils.files import FilePath


def _files(source: FilePath) -> list[FilePath]:
    """A 10x sample is several files."""
    if not (os.path.isdir(os.path.expanduser(source)) or ".mtx" in os.fspath(source)):
        return [source]
    from moeabip.io.networks.tenx import files_behind

    return [source, *files_behind(source)]


def check_paths(
    targets: Iterable[FilePath | None], force: bool, in_use: Iterable[FilePath | None] = ()
) -> None:
    """Refuse a target that cannot be written, exists without `force`, or is also an input or a target."""
    taken = {os.path.realpath(file) for path in in_use if path for file in _files(path)}
    shared: set[str] = set()
    for path in (path for path in targets if path is not None):
        # Descriptors are only added to, so several may lead to one terminal or log.
        real, is_added_to = os.path.realpath(path), is_descriptor(path)
        if real in taken or (real in shared and not is_added_to):
            raise InputError(f"{path} is already the input or another output; give each its own path.")
        if os.path.isfile(path) and not is_added_to:
            _check_replaceable(path, force)
        check_destination(path)
        (shared if is_added_to else taken).add(real)


def _check_replaceable(path: FilePath, force: bool) -> None:
    for number, name in ((1, "output"), (2, "error")):
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(number)):
                raise InputError(f"Standard {name} already goes to {path}; give each its own path.")
    if not force:
        raise InputError(f"{path} exists; choose another path, or add --force to replace it.")
