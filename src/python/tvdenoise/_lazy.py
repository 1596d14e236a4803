"""Runs a request on a Dask array: one choice of settings, then each chunk with a margin of its neighbours."""

import math
import sys
import warnings
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
from dask.array.overlap import ensure_minimum_chunksize
from numpy.typing import NDArray

from . import _eager
from ._axes import C, S, T, X, Y, Z
from ._lazy_sample import in_chunks, sample_of
from ._request import Inputs, Request

# Impulses are judged against their whole plane. Larger planes than this go in tiles that ignore the chunks.
_DESPIKE_SIDE = 4096
# Joined planes choose their settings chunk by chunk. The margin covers their tiles and small motion, and a
# chunk starts on the grid of every mosaic.
_JOINT_GEOMETRY = (32, 12)
# Fewer pixels would say too little about the noise.
_LEAST_SIDE = 128


@dataclass(frozen=True)
class _Cuts:
    """How one axis is cut. A chunk is solved with `margin` more each side, from a multiple of `period`."""

    sizes: tuple[int, ...]
    margin: int
    period: int

    @staticmethod
    def fitting(sizes: tuple[int, ...], margin: int, period: int) -> "_Cuts":
        """Joins chunks that are too small to supply their neighbours' margins."""
        least = max(1, min(margin + period - 1, sum(sizes)))
        return _Cuts(tuple(ensure_minimum_chunksize(least, sizes)), margin, period)

    @property
    def depth(self) -> int:
        """How far Dask overlaps the chunks."""
        return self.margin + self.period - 1 if len(self.sizes) > 1 else 0

    def place(self, number: int) -> slice:
        return slice(sum(self.sizes[:number]), sum(self.sizes[:number + 1]))

    def windows(self, number: int) -> tuple[slice, slice]:
        """What is solved of the overlapped chunk, and what is kept of that."""
        start, size = self.place(number).start, self.sizes[number]
        first_given = max(0, start - self.depth)
        first_solved = max(0, start - self.margin) // self.period * self.period
        return (slice(first_solved - first_given, start + size + self.margin - first_given),
                slice(start - first_solved, start - first_solved + size))


def _merged(lengths: tuple[Any, ...], request: Request, one: Any) -> tuple[Any, ...]:
    """A shape or chunks, with `one` along the axis that is merged."""
    merged = request.merged_axis(tuple(map(np.sum, lengths)))
    return tuple(one if axis == merged else length for axis, length in enumerate(lengths))


@dataclass(frozen=True)
class _ChunkDenoiser:
    request: Request
    cuts: tuple[_Cuts, ...]
    __name__ = "denoise"  # Dask names the tasks after it.

    def __call__(self, samples: Any, mask: Any, noise_map: Any, block_id: Any = None) -> NDArray[Any]:
        solved, kept = zip(*map(_Cuts.windows, self.cuts, block_id))
        inputs = Inputs(samples, mask, noise_map).cut(solved)
        shape = _merged(inputs.samples.shape, self.request, 1)
        result = np.empty(shape, self.request.result_dtype(samples.dtype))
        values = np.asarray(inputs.samples)
        if (values == values[:1, :, :1, :1, :1]).all():
            result[...] = values[tuple(map(slice, shape))]  # Padding, which large volumes are full of.
        else:
            # On a cluster, Dask's function takes a warning to the client.
            warn = getattr(sys.modules.get("distributed"), "warn", warnings.warn)
            request = self.request.for_channels(self.cuts[C].place(block_id[C]), sum(self.cuts[C].sizes))
            for doubt in request.doubts(_eager.run(inputs, request, result)):
                warn(str(doubt), type(doubt))
        # A copy, so that the margins are freed.
        return _eager.masked_like(inputs.samples, result, self.request)[kept].copy()


def _regrouped(samples: da.Array, fixed: dict[int, int]) -> tuple[tuple[int, ...], ...]:
    """With these lengths along some axes. Along the others, no more than now, or than Dask thinks good."""
    good = samples.rechunk(tuple((fixed | {S: -1}).get(axis, "auto") for axis in range(samples.ndim))).chunks
    lengths = [min(max(now), max(most)) for now, most in zip(samples.chunks[:S], good)]
    lengths[Y:] = (max(side, _LEAST_SIDE) for side in lengths[Y:])
    return tuple(samples.rechunk((*(fixed.get(*each) for each in enumerate(lengths)), -1)).chunks)


def _plan(samples: da.Array, sample: Inputs | None, request: Request) -> tuple[_Cuts, ...]:
    """`sample` is None where planes are joined."""
    fixed, geometry = {}, [(0, 1)] * S
    if sample is None:
        joinable = (T, Z) if request.options["merge"] else (T, C) if request.volume else (T, C, Z)
        fixed[next((axis for axis in joinable if samples.shape[axis] > 1), T)] = -1
        geometry[Z:] = [(_JOINT_GEOMETRY[0] * request.volume, 1), _JOINT_GEOMETRY, _JOINT_GEOMETRY]
    # A plane that is solved alone is measured as a whole, and needs nothing from the others.
    alone = sample is not None and samples.shape[T] * samples.shape[Z] > 1 and not request.volume
    if sample is not None and not alone:
        geometry[Z:] = _eager.chunk_geometry(sample, request)
    # Patterns and shifts are found on whole planes too.
    if alone or request.removes_patterns or request.options["merge"]:
        fixed |= {Y: -1, X: -1}
    elif request.options["despike"]:
        fixed |= {Y: _DESPIKE_SIDE, X: _DESPIKE_SIDE}
    chunks = _regrouped(samples, fixed) if fixed else samples.chunks
    return tuple(_Cuts.fitting(sizes, *needs) for sizes, needs in zip(chunks, geometry))


def run(inputs: Inputs, request: Request) -> da.Array:
    samples, sample = inputs.samples, None if request.joins else sample_of(inputs, request)
    if sample is not None:
        request = request.with_settings(_eager.choose(sample, request))
    cuts = _plan(samples, sample, request)
    chunks = tuple(axis.sizes for axis in cuts)
    if request.options["threads"] is None and math.prod(map(len, chunks)) > 1:
        request = request.with_options(threads=1)
    overlapped = in_chunks(inputs, chunks).map(lambda array: da.overlap.overlap(
        array, {number: axis.depth * (array.shape[number] > 1) for number, axis in enumerate(cuts)}, "none"))
    dtype = request.result_dtype(samples.dtype)
    result = da.map_blocks(_ChunkDenoiser(request, cuts), *overlapped, dtype=dtype,
                           chunks=_merged((*chunks, samples.shape[S:]), request, (1,)),
                           meta=da.utils.meta_from_array(samples, dtype=dtype))
    return result.rechunk(_merged(samples.chunks, request, (1,)))
