"""Picking one of the objects in a file."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from moeabip._utils.errors import InputError
from moeabip.io.networks.named_matrix import Matrix
from moeabip.io.notes import Notes, Unclear, quoted
from moeabip.io.options import flag
from moeabip.io.tables.frame import Frame

_MOST_LISTED = 30


class Candidate(NamedTuple):
    """`name` is the whole path, such as "webs$forest". Only the chosen one is loaded."""

    name: str
    kind: str
    shape: Sequence[int]
    load: Callable[[], Matrix | Frame]
    format: str = ""  # Where it says more than the kind of file, as "h5ad" does for HDF5.
    is_default: bool = False

    def __str__(self) -> str:
        return f"{quoted(self.name)} ({self.kind}, {self.shape[0]} x {self.shape[1]})".removeprefix("'' ")


def choose(candidates: list[Candidate], kind: str, wanted: str | int | None, notes: Notes) -> Candidate:
    if not candidates:
        raise InputError(
            f"The {kind} file holds no matrix or table that can be read; save the network as a plain matrix, "
            "or export it as CSV."
        )
    menu = ", ".join(f"{at} {each}" for at, each in enumerate(candidates[:_MOST_LISTED], 1))
    menu += f", ... ({len(candidates)} in all)" * (len(candidates) > _MOST_LISTED)
    found = candidates if wanted is None else _matches(candidates, wanted)
    if wanted is None and len(found) > 1 and (usual := [each for each in found if each.is_default]):
        others = [{"sheet": each.name} for each in found if not each.is_default]
        notes.doubt(f"The file holds several matrices ({menu}); {quoted(usual[0].name)} was read.", *others)
        found = usual
    if len(found) != 1:
        fault = "Several objects could be the network" if found else f"There is no object {wanted!r}"
        choices = ({"sheet": each.name} for each in found or candidates)
        raise Unclear(f"{fault}; give {flag('sheet')} the name or position of one of: {menu}.", choices)
    if found[0].name:
        notes.tell(f"Read the object {found[0]}.")
        notes.settle(sheet=wanted or found[0].name)
    return found[0]


def _matches(candidates: list[Candidate], wanted: str | int) -> list[Candidate]:
    if isinstance(wanted, str):
        for fold in (str, str.casefold):
            name = fold(wanted.strip())
            if found := [each for each in candidates if fold(each.name) == name]:
                return found
    if str(wanted).isdecimal() and len(str(wanted)) < 10 and 1 <= int(wanted) <= len(candidates):
        return [candidates[int(wanted) - 1]]
    # The last part of a path will do, and so will the list or struct that holds one candidate.
    name = str(wanted).strip()
    endings, openings = (f"${name}", f".{name}", f",{name}]"), tuple(name + mark for mark in "$.[{(")
    return [each for each in candidates if each.name.endswith(endings) or each.name.startswith(openings)]
