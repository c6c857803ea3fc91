"""A priority queue for kernels: a tournament tree over a fixed array of keys.

`tree[1]` is the index of the largest key. Ties go to the lowest index.
"""

import numpy as np

from moeabip._compiled import Array, kernel


@kernel
def _play(tree: Array, keys: Array, match: int) -> None:
    left, right = tree[2 * match], tree[2 * match + 1]
    right_wins = keys[right] > keys[left] or (keys[right] == keys[left] and right < left)
    tree[match] = right if right_wins else left


@kernel
def new_tournament(keys: Array) -> Array:
    n = len(keys)
    tree = np.empty(2 * n, np.int32)
    for index in range(n):
        tree[n + index] = index
    for match in range(n - 1, 0, -1):
        _play(tree, keys, match)
    return tree


@kernel
def set_key(tree: Array, keys: Array, index: int, key: float) -> None:
    keys[index] = key
    match = (len(keys) + index) // 2
    while match:
        _play(tree, keys, match)
        match //= 2
