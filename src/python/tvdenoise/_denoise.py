"""The main calls."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _eager, _labelled
from ._arguments import parse
from ._axes import LETTERS, Axes, Y
from ._progress import reporter
from ._request import Inputs, Request, is_lazy
from ._results import Settings, Summary
from ._warnings import warn_caller

if TYPE_CHECKING:
    import dask.array
    import xarray

Array = TypeVar("Array", bound="NDArray[Any] | dask.array.Array | xarray.DataArray")
PerBand = float | Sequence[float | None] | None
Blend = Mapping[str, float] | Sequence[Mapping[str, float]] | None


def denoise(
    array: Array,
    *,
    alpha: PerBand = None,
    mesh: Literal["uniform", "graded", "adaptive"] = "uniform",
    texture: bool = False,
    channel_axis: int | None = None,
    spacing: Sequence[float] | None = None,
    tolerance: float = 0.5,
    strength: float | Sequence[float] = 1.0,
    axes: str | None = None,
    volume: bool | None = None,
    joint: bool = False,
    merge: bool = False,
    psf: ArrayLike | str | None = None,
    destripe: bool = False,
    rings: bool = False,
    centre: Sequence[float] | None = None,
    channels: Literal["rgb", "bgr", "independent"] = "rgb",
    keep_colour: bool = False,
    opacity_channel: int | None = None,
    mosaic: bool = False,
    full_scale: float | None = None,
    float_output: bool = False,
    noise: Literal["auto", "gaussian", "poisson", "speckle"] | None = None,
    noise_map: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    no_data: float | None = None,
    fill: bool = False,
    despike: bool = False,
    sigma: PerBand = None,
    chroma_sigma: PerBand = None,
    chroma_weight: PerBand = None,
    edge_weight: PerBand = None,
    gain: PerBand = None,
    offset: PerBand = None,
    trend: PerBand = None,
    texture_strength: PerBand = None,
    blend: Blend = None,
    chroma_blend: Blend = None,
    give_back: PerBand = None,
    coupling: PerBand = None,
    effort: int | Sequence[int | None] | None = None,
    settings: Settings | Sequence[Settings] | None = None,
    max_iterations: int = 20000,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool | Callable[[float], object] = False,
) -> Array:
    """Remove the noise from an image or a volume.

    It minimises ``TV(u) + alpha/2 ||u - g||^2`` with finite elements. What you leave out is chosen from the
    data. "Intensities" are the samples divided by `full_scale`; "sample values" are the numbers as stored.

    Parameters
    ----------
    array : ndarray, masked array, Dask array or xarray.DataArray
        Integers, floats or complex numbers, with two or three axes beside `channel_axis`, or with those
        of `axes`. NaN, infinite and masked samples are missing: they come back as they are, and affect no
        other. The real and the imaginary parts of a complex array are two bands.
    alpha : float, optional
        Fidelity on intensities: larger keeps more detail. 10 is scikit-image's ``weight=0.1``. Given alone,
        a grey image gets plain total variation.
    mesh : {"uniform", "graded", "adaptive"}
        Two triangles a pixel; refined towards the edges; or refined by an error estimator. Volumes take
        only the first.
    texture : bool
        Follow the solve with a filter on groups of similar patches, which brings texture back.
    channel_axis : int, optional
        The axis of the colours or bands. Without it, three axes are a volume.
    spacing : three floats, optional
        The sides of a voxel, in the order of the axes. Only their ratios count. An xarray has them in
        its coordinates.
    tolerance : float
        Stop at this RMS distance from the exact minimiser, in 1/255 of the range of the data.
    strength : float, or one for each band
        Adjusts the automatic `alpha`, or that of `settings`: above 1 is smoother.
    axes : str, optional
        A letter for each axis, in any order and case: Y, X, and any of Z, T (time), C (channels) and S
        (the colours of a pixel, as `channel_axis`). Z, Y and X are solved together. Each channel has its own
        settings, which serve all its time points. An xarray has the letters in its names.
    volume : bool, optional
        False denoises each plane alone, with one choice of settings. True takes T for a missing Z.
    joint : bool
        The frames show one scene, and are denoised together; without T, the channels do. Three axes without
        `axes` are then frames, not a volume.
    merge : bool
        Like `joint`, but return only the first frame, without that axis.
    psf : array or str, optional
        A blur to undo, with the array's axes Y and X, Z for a volume, and its channels if they differ. The
        centre is at ``n // 2``. "gaussian:S" is a deviation in pixels, or one for each axis between commas.
    destripe, rings : bool
        Also remove banding, curtains, scars and ripples; or the rings of a reconstructed slice.
    centre : two floats, optional
        Of the rings, in the array's order of Y and X. By default the middle.
    channels : {"rgb", "bgr", "independent"}
        What three channels hold. Any other number of channels is always independent.
    keep_colour : bool
        Three channels stay colour, even where they would do better apart.
    opacity_channel : int, optional
        A channel, from 0, that is copied. Pixels where it is 0 are kept.
    mosaic : bool
        The image is a colour-filter mosaic: Bayer, quad Bayer or X-Trans.
    full_scale : float, optional
        The sample value of intensity 1. By default the largest of an integer dtype, and 1 for floats.
    float_output : bool
        Return floats in the input's units, so that nothing is rounded.
    noise : {"auto", "gaussian", "poisson", "speckle"}, optional
        "auto" measures how the noise varies with brightness, position and frequency. It is the default,
        unless `alpha` or `sigma` is given: then that is "gaussian".
    noise_map : array, optional
        Sigma in sample values for each sample, each pixel, or each pixel of one plane.
    mask : array, optional
        Shaped like `noise_map`. Samples are missing where it is 0 or False.
    no_data : float, optional
        Samples equal to this are missing.
    fill : bool
        Inpaint the missing samples.
    despike : bool
        Replace isolated outliers, such as hot pixels.
    sigma, chroma_sigma : float, optional
        The standard deviation of the noise in sample values; for colour, that of luma and of chroma.
    chroma_weight : float, optional
        Larger smooths colour harder than brightness.
    edge_weight : float, optional
        How far the smoothing is relaxed at edges; 0 is not at all.
    gain, offset : float, optional
        For ``noise="poisson"``: sample values per photon, and the sample value of no photons.
    trend : float, optional
        The share, from 0 to 1, of a smooth trend that is exempt from the total variation.
    texture_strength : float, optional
        For `texture`: above 1 is smoother. By default it is `strength`.
    blend, chroma_blend : dict, optional
        What the result is made of, such as ``{"tv": 0.8, "input": 0.2}``.
    give_back : float, optional
        Give back what was removed where it stands so many deviations out of the noise; 0 is nowhere.
    coupling : float, optional
        Multiplies the gradient between the planes of a volume.
    effort : int, optional
        Graded and adaptive meshes: how many shifted meshes are averaged.
    settings : sequence of Settings, optional
        From `choose_settings` or `Summary.settings`, in place of `alpha` and the keywords from `sigma` to
        `effort`. Each of those may also be a list with one value for each band.
    max_iterations : int
        For each solve.
    threads : int, optional
        By default the cores available, or one for each Dask chunk. The result does not depend on it.
    max_memory : int, optional
        A budget in bytes for the library's work on the array, or on one Dask chunk.
    progress : bool or callable
        True shows a percentage on standard error. A function gets the fraction done, and may raise to cancel.

    Returns
    -------
    array
        Of the same kind, labels, shape and dtype as `array`. A Dask result is lazy and has the same chunks;
        only a bounded sample is computed at once, to choose the settings.

    Raises
    ------
    TypeError, ValueError
        For a bad argument, which the message names.

    Warns
    -----
    DenoiseWarning
        If the result is doubtful. The message names the keyword that helps.

    See Also
    --------
    denoise_with_summary, choose_settings, denoise_tv_chambolle

    Examples
    --------
    >>> import numpy as np
    >>> noisy = np.random.default_rng(0).normal(0.5, 0.1, (64, 64))
    >>> bool(denoise(noisy).std() < 0.02)
    True
    """
    own, inputs, request = parse(**locals())
    if is_lazy(inputs.samples):
        from . import _lazy
        return cast(Array, _as_given(array, own, request, _lazy.run(inputs, request)))
    return cast(Array, _as_given(array, own, request, _run_now(own, inputs, request, progress)[0]))


def denoise_with_summary(array: ArrayLike, *, keep_mesh: bool = False, keep_edges: bool = False,
                         keep_noise: bool = False, **keywords: Any) -> tuple[NDArray[Any], Summary]:
    """Denoise an array in memory, and say how it went.

    Parameters
    ----------
    array : ndarray, masked array or xarray.DataArray
        As for `denoise`.
    keep_mesh, keep_edges, keep_noise : bool
        For an image: fill the summary's `mesh`, `edges` and `noise_map`.
    **keywords
        Those of `denoise`.

    Returns
    -------
    result : array
    summary : Summary
    """
    axes, inputs, request = parse_as_denoise(array, keywords)
    if is_lazy(inputs.samples):
        raise TypeError("array is lazy, so it has no summary: use denoise and choose_settings")
    kept = {"keep_mesh": keep_mesh, "keep_edges": keep_edges, "keep_noise": keep_noise}
    for name, wanted in kept.items():
        if wanted and inputs.samples.shape[:Y] != (1, 1, 1):
            raise ValueError(f"{name} applies only to a single image")
    result, summary = _run_now(axes, inputs, request.with_options(**kept), keywords.get("progress"))
    if summary.noise_map is not None:
        of_real_parts = summary.noise_map[..., ::2 if result.dtype.kind == "c" else 1]
        summary = replace(summary, noise_map=axes.from_six(of_real_parts[None, None, None]))
    if summary.edges is not None and axes.letters.index("X") < axes.letters.index("Y"):
        summary = replace(summary, edges=summary.edges.T)
    return _as_given(array, axes, request, result), summary


def choose_settings(array: ArrayLike, **keywords: Any) -> tuple[Settings, ...]:
    """Return the settings that `denoise` would use, to apply the same ones to a series of arrays.

    Parameters
    ----------
    array : array
        As for `denoise`. Of a Dask array, a bounded sample is computed.
    **keywords
        Those of `denoise`.

    Returns
    -------
    tuple of Settings
        For the keyword `settings`: one for a grey or colour image, one for each independent band or
        channel.
    """
    _, inputs, request = parse_as_denoise(array, keywords)
    if is_lazy(inputs.samples):
        from ._lazy_sample import sample_of
        inputs = sample_of(inputs, request)
    return _eager.choose(inputs, request)


def parse_as_denoise(array: ArrayLike, keywords: dict[str, Any]) -> tuple[Axes, Inputs, Request]:
    defaults = denoise.__kwdefaults__ or {}
    for name in keywords.keys() - defaults.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    return parse(array, **defaults | keywords)


def run_quietly(inputs: Inputs, request: Request, axes: Axes, progress: Any) -> tuple[Any, Summary]:
    """The result has the six axes."""
    axes = _result_axes(axes, request)
    result = axes.to_six(np.empty(axes.shape, request.result_dtype(inputs.samples.dtype)))
    with reporter(progress) as report:
        summary = _eager.run(inputs, request, result, report)
    return _eager.masked_like(inputs.samples, result, request), summary


def _run_now(axes: Axes, inputs: Inputs, request: Request, progress: Any) -> tuple[Any, Summary]:
    result, summary = run_quietly(inputs, request, axes, progress)
    for doubt in request.doubts(summary):
        warn_caller(doubt)
    return result, summary


def _result_axes(axes: Axes, request: Request) -> Axes:
    merged = request.merged_axis(tuple(map(axes.size, LETTERS)))
    return axes if merged is None else axes.without(LETTERS[merged])


def _as_given(array: Any, axes: Axes, request: Request, result: Any) -> Any:
    """From the six axes to those of `array`, with its labels."""
    kept = _result_axes(axes, request)
    if not _labelled.is_labelled(array):
        return kept.from_six(result)
    first_frame = array[tuple(slice(None) if letter in kept.letters else 0 for letter in axes.letters)]
    return _labelled.labelled_like(first_frame, kept.from_six(result))
