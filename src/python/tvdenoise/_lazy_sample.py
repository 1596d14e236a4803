"""A bounded sample of a Dask array, from which its settings are chosen."""

import math
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np
from numpy.typing import NDArray

from . import _eager
from ._axes import C, S, X, Y, Z
from ._request import Inputs, Request, is_lazy

# About a second's work, and a few tens of megabytes.
_MOST_PIXELS = 1 << 22
_MOST_SAMPLES = 1 << 24
# Tiles are large, so that few chunks are read and the false edges between tiles count for little.
_IMAGE_TILE = (1, 1, 1, 512, 512)
_VOLUME_TILE = (1, 1, 64, 64, 64)
# Enough to see how the noise runs from plane to plane.
_FEWEST_PLANES = 8
# Tiles start on the grid of mosaics and JPEG blocks.
_ALIGNMENT = 16
# With fewer samples that differ from their neighbours, a sample says little about the noise.
_FEWEST_VARYING = 1 << 14


def in_chunks(inputs: Inputs, chunks: Any) -> Inputs:
    """All as Dask arrays with these chunks along the first five axes. A pixel's samples stay together."""
    def convert(array: Any) -> Any:
        if not is_lazy(array):
            # Dask copies what it is given, so repeats are taken out first.
            array = array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]
        fitting = (*(sizes if size > 1 else 1 for sizes, size in zip(chunks, array.shape)), -1)
        return array.rechunk(fitting) if is_lazy(array) else da.from_array(array, fitting)

    return inputs.map(convert)


def _runs(size: int, tile: int, count: int) -> list[slice]:
    """`count` runs of length `tile`, each in the middle of its share of the axis."""
    if count * tile >= size:
        return [slice(None)]
    grid = min(tile, _ALIGNMENT)
    starts = (((2 * number + 1) * size // (2 * count) - tile // 2) // grid * grid for number in range(count))
    return [slice(start, start + tile) for start in starts]


def _tiles(inputs: Inputs, request: Request) -> Inputs:
    """Computes a grid of tiles from all over the arrays, joined together."""
    *shape, samples = inputs.samples.shape
    tile = list(_VOLUME_TILE if request.volume else _IMAGE_TILE)
    tile[C] = shape[C]  # Each needs its own settings.
    budget = min(_MOST_PIXELS * shape[C], _MOST_SAMPLES // samples)
    if request.removes_patterns:  # They run through whole planes.
        tile[Z:] = min(tile[Z], max(_FEWEST_PLANES, budget // math.prod(shape[Y:]))), shape[Y], shape[X]
    counts = [math.ceil(size / side) for size, side in zip(shape, tile)]
    while max(counts) > 1 and math.prod(map(min, shape, np.multiply(counts, tile).tolist())) > budget:
        counts[counts.index(max(counts))] -= 1

    def joined(array: Any) -> Any:
        for axis, runs in enumerate(map(_runs, array.shape, tile, counts)):
            array = da.concatenate([array[(slice(None),) * axis + (run,)] for run in runs], axis)
        return array

    return Inputs(*dask.compute(*inputs.map(joined)))


def _count_in_chunk(request: Request, *arrays: Any) -> NDArray[np.int64]:
    return np.full((1,) * 6, _eager.count_varying(Inputs(*arrays), request), np.int64)


def _around_liveliest_chunk(inputs: Inputs, request: Request) -> Inputs:
    """Reads every chunk."""
    inputs = in_chunks(inputs, inputs.samples.rechunk({C: -1}).chunks[:S])
    counts = da.map_blocks(partial(_count_in_chunk, request), *inputs, chunks=(1,) * 6,
                           meta=np.empty((0,) * 6, np.int64)).compute()
    region = []
    for sizes, number in zip(inputs.samples.chunks[:S], np.unravel_index(counts.argmax(), counts.shape)):
        start = sum(sizes[:number])
        region.append(slice(start // _ALIGNMENT * _ALIGNMENT, start + sizes[number]))
    return inputs.cut(region)


def sample_of(inputs: Inputs, request: Request) -> Inputs:
    """The whole where it is small. Where the tiles meet only padding or holes, it looks for the data."""
    inputs = in_chunks(inputs, inputs.samples.chunks[:S])
    sample = _tiles(inputs, request)
    whole = sample.samples.shape == inputs.samples.shape
    if whole or _eager.count_varying(sample, request) >= _FEWEST_VARYING:
        return sample
    return _tiles(_around_liveliest_chunk(inputs, request), request)
