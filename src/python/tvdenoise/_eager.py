"""Runs a request on arrays in memory. Stacks are converted a plane at a time, so they are never copied."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._axes import C, X, Y, Z
from ._request import Inputs, Request, is_lazy
from ._results import Settings, Summary, settings_from, summary_from
from ._samples import as_matrix, is_matrix, is_widened, store


class _Planes:
    """Hands planes to the library, with every way of marking samples as missing in its terms."""

    def __init__(self, inputs: Inputs, request: Request) -> None:
        self.inputs = inputs
        self.samples = np.ma.getdata(inputs.samples)
        self.shape = self.samples.shape[:Y]
        # The library would compare doubles, to which neighbouring 64-bit integers are equal.
        self.own_no_data = request.options["no_data"] if is_widened(self.samples.dtype) else None
        self.options = request.options if self.own_no_data is None else request.options | {"no_data": None}

    def place(self, number: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(number, self.shape)))

    def _plane_of(self, companion: Any, place: tuple[int, ...]) -> NDArray[Any]:
        plane = companion[tuple(index % size for index, size in zip(place, companion.shape))]
        plane = np.asarray(plane.compute() if is_lazy(plane) else plane)
        if self.samples.dtype.kind == "c" and plane.shape[2] > 1:
            plane = plane.repeat(2, axis=2)
        return np.broadcast_to(plane, self.samples.shape[Y:X + 1] + plane.shape[2:])

    def _present(self, place: tuple[int, ...]) -> NDArray[np.uint8] | None:
        tests = []
        if self.inputs.mask is not None:
            tests.append(self._plane_of(self.inputs.mask, place) != 0)
        if np.ma.getmask(self.inputs.samples) is not np.ma.nomask:
            tests.append(~self._plane_of(self.inputs.samples.mask, place))
        if self.own_no_data is not None:
            tests.append(self.samples[place] != self.own_no_data)
        return as_matrix(np.all(np.broadcast_arrays(*tests), axis=0).view(np.uint8)) if tests else None

    def read(self, number: int) -> "_core.Plane":
        place, sigma = self.place(number), self.inputs.noise_map
        return (as_matrix(self.samples[place]), self._present(place),
                None if sigma is None else as_matrix(self._plane_of(sigma, place).astype("f4", copy=False)))


def count_varying(inputs: Inputs, request: Request) -> int:
    """How many samples are present and differ from the one to their left."""
    count, planes = 0, _Planes(inputs, request)
    for samples, present, _ in map(planes.read, range(math.prod(planes.shape))):
        varying = (samples[:, 1:] != samples[:, :-1]) & np.isfinite(samples[:, 1:])
        count += np.count_nonzero(varying if present is None else varying & present[:, 1:])
    return count


def chunk_geometry(sample: Inputs, request: Request) -> list[tuple[int, int]]:
    """For Z, Y and X, the margin that a chunk needs, and the period of the places where that may start."""
    count, found = sample.samples.shape[C], []
    for channel in (slice(number, number + 1) for number in range(count)):
        planes = _Planes(sample.cut((slice(1), channel)), request.for_channels(channel, count))
        found.append(_core.chunk_geometry(planes.shape[Z], planes.read, planes.options))
    return [(max(margin for margin, _ in axis), math.lcm(*(period for _, period in axis)))
            for axis in zip(*found)]


def choose(inputs: Inputs, request: Request) -> tuple[Settings, ...]:
    planes = _Planes(inputs, request)
    records = _core.choose_for_planes(planes.shape, planes.read, planes.options)
    return request.strengthened(settings_from(records))


def run(inputs: Inputs, request: Request, output: NDArray[Any],
        progress: Callable[[float], object] | None = None) -> Summary:
    """Fills `output`, which has the six axes."""
    planes = _Planes(inputs, request.with_settings(choose(inputs, request)) if request.strengths else request)

    def write(number: int, plane: NDArray[Any]) -> None:
        place = planes.place(number)
        store(plane, planes.samples[place], output[place], planes.own_no_data)

    if planes.shape == (1, 1, 1) and is_matrix(output[0, 0, 0]) and planes.own_no_data is None:
        return summary_from(_core.denoise_in_place(planes.read(0), output[0, 0, 0], planes.options, progress))
    return summary_from(_core.denoise_planes(planes.shape, planes.read, write, planes.options, progress))


def masked_like(samples: Any, result: NDArray[Any], request: Request) -> NDArray[Any]:
    """Gives the result for masked samples their mask, less what was filled. Both have the six axes."""
    if not np.ma.isMaskedArray(samples):
        return result
    mask = np.ma.getmaskarray(samples)[tuple(map(slice, result.shape))]
    if request.options["fill"]:
        nothing_to_fill_from = mask.all((Z, Y, X) if request.volume else (Y, X), keepdims=True)
        mask = np.broadcast_to(nothing_to_fill_from, mask.shape)
    return np.ma.MaskedArray(result, mask.copy(),
                             fill_value=samples.fill_value if samples.dtype == result.dtype else None)
