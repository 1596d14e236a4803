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
from ._axes import C, S, T, Z
from ._lazy_sample import in_chunks, sample_of
from ._request import Inputs, Request

# Impulses are judged against their whole plane. Larger planes than this go in tiles that ignore the chunks.
_DESPIKE_SIDE = 4096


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


@dataclass(frozen=True)
class _ChunkDenoiser:
    request: Request
    cuts: tuple[_Cuts, ...]
    __name__ = "denoise"  # Dask names the tasks after it.

    def __call__(self, samples: Any, mask: Any, noise_map: Any, block_id: Any = None) -> NDArray[Any]:
        solved, kept = zip(*map(_Cuts.windows, self.cuts, block_id))
        inputs = Inputs(samples, mask, noise_map).cut(solved)
        result = np.empty(inputs.samples.shape, self.request.result_dtype(samples.dtype))
        values = np.asarray(inputs.samples)
        if (values == values[:, :, :1, :1, :1]).all():
            result[...] = inputs.samples  # Padding, which large volumes are full of.
        else:
            # On a cluster, Dask's function takes a warning to the client.
            warn = getattr(sys.modules.get("distributed"), "warn", warnings.warn)
            request = self.request.for_channels(self.cuts[C].place(block_id[C]), sum(self.cuts[C].sizes))
            for doubt in request.doubts(_eager.run(inputs, request, result)):
                warn(str(doubt), type(doubt))
        # A copy, so that the margins are freed.
        return _eager.masked_like(inputs.samples, result, self.request)[kept].copy()


def _with_planes_of(samples: da.Array, side: int) -> tuple[tuple[int, ...], ...]:
    """Chunks with so many rows and columns, and no more planes than now or than Dask thinks good."""
    good = samples.rechunk(("auto", "auto", "auto", side, side, -1)).chunks
    planes = (min(max(now), max(most)) for now, most in zip(samples.chunks[:Z + 1], good))
    return tuple(samples.rechunk((*planes, side, side, -1)).chunks)


def run(inputs: Inputs, request: Request) -> da.Array:
    samples, sample = inputs.samples, sample_of(inputs, request)
    request = request.with_settings(_eager.choose(sample, request))
    if request.options["threads"] is None and math.prod(samples.numblocks) > 1:
        request = request.with_options(threads=1)

    # A plane that is solved alone is measured as a whole, and needs nothing from the others.
    alone = samples.shape[T] * samples.shape[Z] > 1 and not request.volume
    chunks = samples.chunks
    if alone or request.options["despike"]:
        chunks = _with_planes_of(samples, -1 if alone else _DESPIKE_SIDE)
    geometry = [(0, 1)] * 2 + ([(0, 1)] * 3 if alone else _eager.chunk_geometry(sample, request))
    cuts = tuple(_Cuts.fitting(sizes, *needs) for sizes, needs in zip(chunks, geometry))
    chunks = tuple(axis.sizes for axis in cuts)
    overlapped = in_chunks(inputs, chunks).map(lambda array: da.overlap.overlap(
        array, {number: axis.depth * (array.shape[number] > 1) for number, axis in enumerate(cuts)}, "none"))
    dtype = request.result_dtype(samples.dtype)
    result = da.map_blocks(_ChunkDenoiser(request, cuts), *overlapped, chunks=(*chunks, samples.shape[S:]),
                           dtype=dtype, meta=da.utils.meta_from_array(samples, dtype=dtype))
    return result.rechunk(samples.chunks)
