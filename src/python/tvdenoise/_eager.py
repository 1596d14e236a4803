"""Runs a request on arrays in memory. Stacks are converted a plane at a time, so they are never copied."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._request import Inputs, Request, is_lazy
from ._results import Settings, Summary, settings_from, summary_from
from ._samples import as_matrix, is_matrix, is_widened, store


class _Planes:
    """Hands planes to the library, with every way of marking samples as missing in its terms."""

    def __init__(self, inputs: Inputs, request: Request) -> None:
        self.inputs = inputs
        self.samples = np.ma.getdata(inputs.samples)
        # The library would compare doubles, to which neighbouring 64-bit integers are equal.
        self.own_no_data = request.options["no_data"] if is_widened(self.samples.dtype) else None
        self.options = request.options if self.own_no_data is None else request.options | {"no_data": None}

    def _plane_of(self, companion: Any, number: int) -> NDArray[Any]:
        plane = companion[number % len(companion)]
        plane = np.asarray(plane.compute() if is_lazy(plane) else plane)
        return np.broadcast_to(plane, self.samples.shape[1:3] + plane.shape[2:])

    def _present(self, number: int) -> NDArray[np.uint8] | None:
        tests = []
        if self.inputs.mask is not None:
            tests.append(self._plane_of(self.inputs.mask, number) != 0)
        if np.ma.getmask(self.inputs.samples) is not np.ma.nomask:
            tests.append(~self.inputs.samples.mask[number])
        if self.own_no_data is not None:
            tests.append(self.samples[number] != self.own_no_data)
        return as_matrix(np.all(np.broadcast_arrays(*tests), axis=0).view(np.uint8)) if tests else None

    def read(self, number: int) -> "_core.Plane":
        sigma = self.inputs.noise_map
        return (as_matrix(self.samples[number]), self._present(number),
                None if sigma is None else as_matrix(self._plane_of(sigma, number).astype("f4", copy=False)))


def count_varying(inputs: Inputs, request: Request) -> int:
    """How many samples are present and differ from the one to their left."""
    count = 0
    for samples, present, _ in map(_Planes(inputs, request).read, range(len(inputs.samples))):
        varying = (samples[:, 1:] != samples[:, :-1]) & np.isfinite(samples[:, 1:])
        count += np.count_nonzero(varying if present is None else varying & present[:, 1:])
    return count


def chunk_geometry(sample: Inputs, request: Request) -> tuple[tuple[int, int], ...]:
    """For each axis, the margin that a chunk needs, and the period of the places where that may start."""
    planes = _Planes(sample, request)
    return _core.chunk_geometry(len(planes.samples), planes.read, planes.options)


def choose(inputs: Inputs, request: Request) -> tuple[Settings, ...]:
    planes = _Planes(inputs, request)
    return settings_from(_core.choose_for_planes((1, 1, len(planes.samples)), planes.read, planes.options))


def run(inputs: Inputs, request: Request, output: NDArray[Any],
        progress: Callable[[float], object] | None = None) -> Summary:
    """Fills `output`, which has the four axes."""
    planes = _Planes(inputs, request)

    def write(number: int, plane: NDArray[Any]) -> None:
        store(plane, planes.samples[number], output[number], planes.own_no_data)

    if len(output) == 1 and is_matrix(output[0]) and planes.own_no_data is None:
        return summary_from(_core.denoise_in_place(planes.read(0), output[0], planes.options, progress))
    shape = (1, 1, len(output))
    return summary_from(_core.denoise_planes(shape, planes.read, write, planes.options, progress))


def masked_like(samples: Any, result: NDArray[Any], request: Request) -> NDArray[Any]:
    """Gives the result for masked samples their mask, less what was filled. Both have the four axes."""
    if not np.ma.isMaskedArray(samples):
        return result
    mask = np.ma.getmaskarray(samples)
    if request.options["fill"]:
        nothing_to_fill_from = mask.all((0, 1, 2) if request.volume else (1, 2), keepdims=True)
        mask = np.broadcast_to(nothing_to_fill_from, mask.shape)
    return np.ma.MaskedArray(result, mask.copy(),
                             fill_value=samples.fill_value if samples.dtype == result.dtype else None)
