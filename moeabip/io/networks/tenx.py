"""A 10x Genomics sample: a MatrixMarket file of genes by cells, beside two files of names."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.io.limits import EDGE_BYTES
from moeabip.io.loading import decode, fetch, opened
from moeabip.io.networks.named_matrix import kept_apart
from moeabip.io.notes import Notes, Reading, Unclear, listed
from moeabip.io.options import Options, flag
from moeabip.io.packing import Budget
from moeabip.io.tables.cells import tidy

_MATRIX = re.compile(r"(.*)matrix\.mtx(\.gz)?", re.DOTALL)
_CONTENTS = "matrix.mtx, features.tsv or genes.tsv, and barcodes.tsv, each gzipped or not"


class Sample(NamedTuple):
    """`is_required` holds if a folder was given, so that names which do not fit are an error."""

    matrix: Path
    features: Path
    barcodes: Path
    is_required: bool


def _beside(matrix: Path, *stems: str) -> list[Path]:
    match = _MATRIX.fullmatch(matrix.name)
    if match is None:
        return []
    names = [f"{match[1]}{stem}.tsv{packed}" for stem in stems for packed in ("", ".gz")]
    return [matrix.with_name(name) for name in names if os.path.isfile(matrix.with_name(name))]


def _matrices(folder: Path) -> list[Path]:
    return [folder / name for name in sorted(os.listdir(folder)) if _MATRIX.fullmatch(name)]


def files_behind(source: str | os.PathLike[str]) -> list[Path]:
    """The files that reading a folder or a matrix file may open."""
    path = Path(os.path.expanduser(source))
    try:
        matrices = _matrices(path) if os.path.isdir(path) else [path]
    except OSError:
        return []
    return [file for each in matrices for file in (each, *_beside(each, "features", "genes", "barcodes"))]


def locate(source: object, wanted: str | int | None, notes: Notes) -> Sample | None:
    """The sample that a path stands for. None for an ordinary file or a stream."""
    if not isinstance(source, str | os.PathLike) or source in ("", "-"):
        return None
    path = Path(os.path.expanduser(os.fsdecode(source)))
    is_folder = os.path.isdir(path)
    matrix = _choose(path, wanted) if is_folder else path
    features, barcodes = _beside(matrix, "features", "genes"), _beside(matrix, "barcodes")
    if features and barcodes:
        return Sample(matrix, features[0], barcodes[0], is_folder)
    lacking = "features.tsv or genes.tsv" if barcodes else "barcodes.tsv"
    if is_folder:
        raise InputError(
            f"The folder has no {lacking} beside {matrix.name}; a 10x folder holds {_CONTENTS}. To read the "
            "matrix without names, give its file."
        )
    if features or barcodes:
        notes.doubt(f"Read the matrix without names, as there is no {lacking} beside it.")
    return None


def _choose(folder: Path, wanted: str | int | None) -> Path:
    try:
        matrices = _matrices(folder)
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Check the folder.") from None
    samples: dict[str, Path] = {}
    for path in matrices:
        samples.setdefault(path.name.rpartition("matrix.mtx")[0].rstrip("_.-") or "matrix", path)
    if not samples:
        raise InputError(
            f"{folder} is a folder (directory) without a 10x matrix; give a file, or a folder that holds "
            f"{_CONTENTS}."
        )
    if wanted is None and len(samples) == 1:
        return matrices[0]
    by_position = {str(at): path for at, path in enumerate(samples.values(), 1)}
    if chosen := (by_position | samples if isinstance(wanted, str) else by_position).get(str(wanted)):
        return chosen
    fault = "The folder holds several samples" if wanted is None else f"There is no sample {wanted!r}"
    raise Unclear(
        f"{fault}; give one's matrix file, or {flag('sheet')} one of {listed(samples, 20)}.",
        ({"sheet": name} for name in samples),
    )


def read_names(path: Path, options: Options, notes: Notes) -> list[str]:
    """The lines of a file of features or barcodes."""
    try:
        data = fetch(path, options.limits)[0]
        budget = Budget(len(data), options.limits)
        text = decode(opened(data, budget), options.encoding, notes)
        budget.spend(max(text.count("\n"), text.count("\r")) * EDGE_BYTES)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return [line for line in re.split(r"[\r\n]+", text) if line.strip()]


def _cells(lines: list[str], name: str) -> list[list[str]]:
    if all(re.search("[,;]", line) and "\t" not in line for line in lines):
        raise InputError(f"{name} has commas or semicolons between its columns; save it with tabs.")
    return [[tidy(cell.strip().strip('"')) for cell in line.split("\t")] for line in lines]


def _apart(names: list[str], ids: Sequence[object], notes: Notes) -> list[str]:
    apart = kept_apart(names, ids)
    if changed := [new for old, new in zip(names, apart, strict=True) if old != new]:
        notes.tell(f"Kept {len(changed):,} vertices of repeated names apart: {listed(changed, 2)}.")
    return apart


def gene_names(ids: list[str], symbols: list[str], kinds: list[str], notes: Notes) -> list[str]:
    """Each feature's symbol, with its id if another has the same."""
    if len(set(kinds)) > 1:
        notes.doubt(f"The features are of several types ({listed(sorted(set(kinds)))}); all were read.")
    return _apart([symbol or key for key, symbol in zip(ids, symbols, strict=True)], ids, notes)


def with_names(reading: Reading, sample: Sample, features: list[str], barcodes: list[str]) -> Reading:
    notes, graph = Notes(), reading.graph
    files, sizes = f"{sample.features.name} and {sample.barcodes.name}", (len(features), len(barcodes))
    if graph.shape in (sizes, sizes[::-1]):
        table = _cells(features, sample.features.name)
        notes.tell(f"Took the names from {files}.")
        ids, symbols = [cells[0] for cells in table], ["".join(cells[1:2]) for cells in table]
        genes = gene_names(ids, symbols, [cells[2] for cells in table if len(cells) > 2], notes)
        codes = [cells[0] for cells in _cells(barcodes, sample.barcodes.name)]
        cells = _apart(codes, range(1, len(codes) + 1), notes)
        graph = BipartiteGraph(
            graph.biadjacency, *((genes, cells) if graph.shape == sizes else (cells, genes))
        )
        reading = replace(reading, graph=graph, format="10x")
    else:
        fault = f"{files} name {sizes[0]:,} x {sizes[1]:,} vertices, but the matrix has "
        fault += "{:,} x {:,}".format(*graph.shape)
        if sample.is_required:
            raise InputError(f"{fault}; put the files of one sample together, without header lines.")
        notes.doubt(f"{fault}, so it was read without names.")
    return replace(reading, notes=(*reading.notes, *notes.all), doubts=(*reading.doubts, *notes.doubts))
