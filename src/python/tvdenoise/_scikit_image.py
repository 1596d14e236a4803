"""A stand-in for skimage.restoration.denoise_tv_chambolle."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _eager
from ._arguments import numeric_array
from ._axes import checked_channel_axis
from ._denoise import parse_as_denoise
from ._warnings import ConvergenceWarning, warn_caller

_DEFAULT_EPS = 2.0e-4
_TOLERANCE_AT_DEFAULT_EPS = 0.5
# Single precision resolves little more.
_LEAST_TOLERANCE = 0.005
_MOST_ITERATIONS = 2 ** 31 - 1


def _as_float(image: NDArray[Any]) -> NDArray[Any]:
    """Scales as skimage.util.img_as_float does, into one of the two dtypes that scikit-image returns."""
    if image.dtype.kind in "iu":
        return np.maximum(image / float(np.iinfo(image.dtype).max), -1.0)
    return image.astype("f4" if image.dtype.kind == "f" and image.itemsize <= 4 else "f8", copy=False)


def _require_number(name: str, value: float, zero_allowed: bool = False) -> None:
    if np.ndim(value) or np.asarray(value).dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not (0 < value < math.inf or zero_allowed and value == 0):
        raise ValueError(f"{name} must be {'zero or ' if zero_allowed else ''}positive, not {value!r}")


def _solve(channel: NDArray[Any], output: NDArray[Any], keywords: dict[str, Any]) -> bool:
    """Returns whether it converged. Axes of length one hold no differences, so they are dropped."""
    channel, output = np.atleast_2d(channel.squeeze(), output.squeeze())
    axes, inputs, request = parse_as_denoise(channel, keywords | {"volume": channel.ndim == 3})
    return _eager.run(inputs, request, axes.to_six(output)).converged


def denoise_tv_chambolle(image: ArrayLike, weight: float = 0.1, eps: float = _DEFAULT_EPS,
                         max_num_iter: float = 200, *, channel_axis: int | None = None) -> NDArray[Any]:
    """Total-variation denoising with the arguments, scaling and dtypes of scikit-image's function.

    It solves the same model, but with finite elements and not by Chambolle's iteration, so the numbers
    differ a little. `denoise` gives a better picture and needs no `weight`.

    Parameters
    ----------
    image : ndarray
        With one to three axes beside `channel_axis`. Integers are divided by their dtype's largest value.
    weight : float
        Larger is smoother. It is ``1 / alpha``.
    eps : float
        Smaller is more accurate. The default stops half a grey level (of 255) from the exact minimiser, and
        that distance goes with the square root of `eps`.
    max_num_iter : int
        The most iterations for each channel.
    channel_axis : int, optional
        The axis of the channels, each of which is denoised alone.

    Returns
    -------
    ndarray
        float32 for float16 and float32, otherwise float64.

    Warns
    -----
    ConvergenceWarning
        If `max_num_iter` comes before a positive `eps` is met.
    """
    samples = _as_float(np.asarray(numeric_array("image", image, "biuf")))
    _require_number("weight", weight)
    _require_number("eps", eps, zero_allowed=True)
    max_num_iter = _MOST_ITERATIONS if max_num_iter == math.inf else max_num_iter
    _require_number("max_num_iter", max_num_iter)
    axis = checked_channel_axis(channel_axis, samples.ndim)
    result = np.empty(samples.shape, samples.dtype)
    channels, outputs = (array[None] if axis is None else np.moveaxis(array, axis, 0)
                         for array in (samples, result))
    if not 1 <= channels.ndim - 1 <= 3:
        raise ValueError(f"image must have one to three axes beside channel_axis, not {channels.ndim - 1}")

    keywords = {"alpha": 1 / weight, "max_iterations": min(math.ceil(max_num_iter), _MOST_ITERATIONS),
                "tolerance": max(_TOLERANCE_AT_DEFAULT_EPS * math.sqrt(eps / _DEFAULT_EPS), _LEAST_TOLERANCE)}
    converged = [_solve(channel, output, keywords) for channel, output in zip(channels, outputs)]
    if eps > 0 and not all(converged):
        warn_caller(ConvergenceWarning("the solver stopped before it reached eps: raise max_num_iter"))
    return result
