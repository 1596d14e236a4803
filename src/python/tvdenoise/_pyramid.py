"""Computes a level of a pyramid from the one before, by the means of blocks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._samples import store


def block_edges(fine: int, coarse: int, ratio: float) -> NDArray[np.int64]:
    """Where each block starts along an axis, and where the last ends. `ratio` is that of the scales."""
    factor = max(1, round(ratio))
    # Writers round an odd length either way. Where no whole factor fits, the blocks vary by one.
    if coarse not in (fine // factor, -(-fine // factor)):
        return np.arange(coarse + 1) * fine // coarse
    return np.minimum(np.arange(coarse + 1) * factor, fine)


def block_means(fine: Any, edges: Sequence[NDArray[np.int64]], no_data: float | None) -> NDArray[Any]:
    """Reads the blocks from an array. Missing samples do not count; a block of only those stays missing."""
    samples = np.asarray(fine[tuple(slice(axis[0], axis[-1]) for axis in edges)])
    present = np.isfinite(samples) if no_data is None else np.isfinite(samples) & (samples != no_data)
    sums, counts, first = np.where(present, samples, 0), present, samples
    for number, axis in enumerate(edges):
        if axis[-1] - axis[0] > len(axis) - 1:
            starts = axis[:-1] - axis[0]
            sums, counts = (np.add.reduceat(array, starts, number, "f8") for array in (sums, counts))
            first = first.take(starts, number)
    means = np.where(counts > 0, sums / np.maximum(counts, 1), first)
    result = np.empty_like(first)
    store(means, first, result, no_data)
    return result
