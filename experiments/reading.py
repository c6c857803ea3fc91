"""Time and peak memory of reading a long edge list, against pandas.read_csv on the same file."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from common import arguments, show

# A process per measurement, so that its peak memory is its own. Imports are not timed,
# and the median leaves out a first run that compiles.
MEASURE = """
import resource, sys, time
import pandas, moeabip.io
read = pandas.read_csv if sys.argv[1] == "pandas" else moeabip.io.read
for _ in range(2):
    started = time.perf_counter()
    read(sys.argv[2])
    print(time.perf_counter() - started)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(peak / 1e9)
"""
FORMS = {"integer ids": "{},{},{}\n", "text names": "plant_{},visitor_{},{}\n"}


def write(path: Path, line: str, n_edges: int) -> None:
    rng, block = np.random.default_rng(0), min(n_edges, 100_000)
    with path.open("w") as file:
        file.write("row,col,weight\n")
        for done in range(0, n_edges, block):
            size = min(block, n_edges - done)
            ends = rng.integers(0, max(n_edges // 20, 1), (2, size)).tolist()
            file.writelines(map(line.format, *ends, rng.integers(1, 10, size).tolist()))


def measure(reader: str, path: Path, repeats: int) -> tuple[float, float, float]:
    """The median seconds of a process's first read, which starts numba, and of its second; the peak in GB."""
    command = [sys.executable, "-c", MEASURE, reader, str(path)]
    runs = np.array([subprocess.check_output(command, text=True).split() for _ in range(repeats)], float)
    return float(np.median(runs[:, 0])), float(np.median(runs[:, 1])), float(runs[:, 2].max())


def main() -> None:
    args = arguments(__doc__, lambda parser: parser.add_argument("--edges", type=int, default=10_000_000))
    n_edges, repeats = (2000, 1) if args.quick else (args.edges, 3)
    table = []
    with TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for form, line in FORMS.items():
            write(path, line, n_edges)
            theirs, ours = (measure(reader, path, repeats) for reader in ("pandas", "moeabip"))
            table.append(
                {
                    "form": form,
                    "pandas s": theirs[0],
                    "moeabip s": ours[0],
                    "ratio": ours[0] / theirs[0],
                    "second read's ratio": ours[1] / theirs[1],
                    "peak GB": ours[2],
                }
            )
    show(f"{n_edges:,} edges; the targets are a ratio of at most 3 and under 3 GB", table, 2)


if __name__ == "__main__":
    main()
