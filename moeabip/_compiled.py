"""How kernels are compiled, and how a batch of them is spread over threads."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeAlias, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# Below this many edge visits, waking a thread costs more than it saves.
_WORK_PER_THREAD = 100_000
_PIECES_PER_THREAD = 12


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use, without the GIL, cached on disk if any folder is writable."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


@cast("Callable[..., Callable[..., None]]", intrinsic)
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """In a kernel, `prefetch(array, index)` starts loading that element without waiting for it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        offset = context.cast(builder, args[1], signature.args[1], numba.int64)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        # A read, to be kept in every cache level, of data.
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"),
            [address, word(0), word(3), word(1)],
        )
        return context.get_dummy_value()

    return numba.void(array, index), emit


@cache
def _pool(n_threads: int, process_id: int) -> ThreadPoolExecutor:
    # Threads do not survive a fork, so each process has its own pool.
    return ThreadPoolExecutor(n_threads, thread_name_prefix=f"moeabip-{process_id}")


def side_by_side(*tasks: Callable[[], Any], work: int) -> list[Any]:
    """The results of tasks that release the GIL and use no threads themselves, at once if that pays."""
    n_threads = numba.get_num_threads() if work >= _WORK_PER_THREAD else 1
    if n_threads == 1:
        return [task() for task in tasks]
    later = [_pool(n_threads, os.getpid()).submit(task) for task in tasks[1:]]
    return [tasks[0](), *(future.result() for future in later)]


def run_batch(function: Callable[..., None], shared: tuple[Any, ...], *batches: Array, work: int) -> None:
    """Call `function(*shared, *batches)` on slices of the batches, on `numba.get_num_threads()` threads.

    `work` is roughly the number of edge visits per item. Items are independent and carry their own
    seeds, so the slicing never changes a result.
    """
    n_items = len(batches[0])
    n_pieces = min(n_items, n_items * work // _WORK_PER_THREAD)
    n_threads = numba.get_num_threads() if n_pieces > 1 else 1
    if n_threads == 1:
        function(*shared, *batches)
        return
    n_pieces = min(n_pieces, n_threads * _PIECES_PER_THREAD)
    ends = [n_items * piece // n_pieces for piece in range(n_pieces + 1)]

    waiting = deque(range(n_pieces))

    def next_piece() -> int | None:
        try:
            return waiting.popleft()
        except IndexError:
            return None

    def work_through() -> None:
        try:
            while (piece := next_piece()) is not None:
                function(*shared, *(batch[ends[piece] : ends[piece + 1]] for batch in batches))
        finally:
            # After Ctrl-C or an error in one thread, the others stop too.
            waiting.clear()

    side_by_side(*[work_through] * n_threads, work=_WORK_PER_THREAD)
