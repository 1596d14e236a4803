"""Checks the arguments of a call, and makes a request of them."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from . import _core, _labelled
from ._axes import Axes, letters_of
from ._request import Inputs, Request, is_lazy
from ._results import Settings, record_of
from ._samples import is_widened
from ._warnings import DenoiseWarning, warn_caller


def numeric_array(name: str, value: Any, kinds: str) -> Any:
    """Leaves Dask and masked arrays as they are. `kinds` are those of numpy.dtype."""
    try:
        array = value if is_lazy(value) or np.ma.isMaskedArray(value) else np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is no array: {error}") from None
    if array.dtype.kind not in kinds:
        wanted = "integers or floats" if "f" in kinds else "integers"
        raise TypeError(f"{name} must hold {wanted}, not {array.dtype}")
    if np.isnan(array.size):
        raise ValueError(f"{name} has chunks of unknown size: call its compute_chunk_sizes() first")
    if array.size == 0:
        raise ValueError(f"{name} is empty: its shape is {array.shape}")
    return array


def _axes_for(shape: tuple[int, ...], named: str | None, channel_axis: int | None,
              volume: bool | None) -> Axes:
    letters = letters_of(shape, named, channel_axis)
    if volume is None and named is None and letters == "ZYX" and shape[-1] in (3, 4):
        warn_caller(DenoiseWarning(f"an array of shape {shape} is taken for a volume: pass "
                                   "channel_axis=-1 for colour, or volume=True"))
    if volume and "Z" not in letters:
        if "T" not in letters:
            raise ValueError(f"volume needs three axes beside the channels, but the shape is {shape}")
        letters = letters.replace("T", "Z")
    return Axes(shape, letters)


def _is_list(value: object) -> bool:
    return np.iterable(value) and not isinstance(value, (str, Mapping))


def _bands(settings: object, given: dict[str, Any]) -> list[dict[str, Any]]:
    """Options::per_problem, from `settings` or from keywords with a value for each band."""
    if settings is not None:
        bands = settings if isinstance(settings, (list, tuple)) else [settings]
        if not bands or not all(isinstance(band, Settings) for band in bands):
            raise TypeError(f"settings must come from choose_settings or Summary.settings, not {settings!r}")
        if given:
            raise ValueError(f"settings cannot be combined with {', '.join(given)}")
        return list(map(record_of, bands))
    lists = {name: list(value) for name, value in given.items() if _is_list(value)}
    lengths = {len(value) for value in lists.values()}
    if len(lengths) > 1 or 0 in lengths:
        raise ValueError(f"{' and '.join(lists)} must have one value for each band")
    return [given | dict(zip(lists, values)) for values in zip(*lists.values())]


def _take_strengths(options: dict[str, Any], given: dict[str, Any], has_settings: bool) -> tuple[float, ...]:
    """Takes out of the options what becomes Request.strengths."""
    listed = _is_list(options["strength"])
    if options["joint"] or options["merge"]:
        if listed:
            raise ValueError("strength must be one number with joint or merge")
        return ()
    strengths = tuple(options["strength"]) if listed else (options["strength"],)
    if not listed and (not has_settings or strengths in ((1,), (None,))):
        return ()
    if not strengths:
        raise ValueError("strength must have one value for each band")
    for strength in strengths:
        _core.validate({"strength": strength, "alpha": 1 if "alpha" in given else None, "per_problem": []})
    options["strength"] = 1
    return tuple(1.0 if strength is None else float(strength) for strength in strengths)


def _split_complex(options: dict[str, Any]) -> None:
    """The real and the imaginary parts become two bands, each with what was given for both."""
    for name in ("no_data", "opacity_channel", "mosaic"):
        if options[name] is not None and options[name] is not False:
            raise ValueError(f"{name} does not apply to a complex array")
    if options["noise"] in ("poisson", "speckle"):
        raise ValueError(f"noise cannot be {options['noise']} in a complex array")
    options["channels"] = "independent"
    for name in ("strength", *asdict(Settings())):
        if _is_list(options.get(name)):
            options[name] = [value for value in options[name] for _ in range(2)]


def _psf_options(psf: Any, axes: Axes, volume: bool, is_complex: bool) -> dict[str, Any]:
    """For `psfs`, see psfs_from() in records.hpp."""
    solved = "ZYX" if volume else "YX"
    if psf is None:
        return {"psfs": []}
    if isinstance(psf, str):
        try:
            deviations = [float(number) for number in psf.removeprefix("gaussian:").split(",")]
        except ValueError:
            raise ValueError(f'psf must be an array, or text such as "gaussian:1.5", not {psf!r}') from None
        return {"psfs": [], "psf_sigma": axes.in_own_order(deviations, solved)}
    array = np.asarray(numeric_array("psf", psf, "biuf"), np.float64)
    for extra in ("", "C", "S", "CS"):
        own = Axes(array.shape, "".join(letter for letter in axes.letters if letter in solved + extra))
        if len(own.letters) == array.ndim and all(own.size(each) in (1, axes.size(each)) for each in extra):
            channels = own.to_six(array)[0].repeat(2 if is_complex and own.size("S") > 1 else 1, axis=-1)
            return {"psfs": [(len(planes) * volume, np.concatenate(planes).copy()) for planes in channels]}
    raise ValueError(f"psf has the shape {array.shape}, but needs the axes {solved} in the array's order, "
                     "and may have its channels")


def parse(array: Any, *, axes: str | None, channel_axis: int | None, volume: bool | None, settings: object,
          mask: Any, noise_map: Any, psf: Any, progress: object,
          **options: Any) -> tuple[Axes, Inputs, Request]:
    labelled = _labelled.is_labelled(array)
    samples = numeric_array("array", array.data if labelled else array, "iufc")
    if progress and is_lazy(samples):
        raise ValueError("progress does not apply to a Dask array: use Dask's own progress bar")
    if labelled and axes is None and channel_axis is None:
        axes = _labelled.axes_of(array)
    # One volume has nothing to be joined with, and frames are merged only as planes.
    if volume is None and (options["merge"] or options["joint"] and axes is None):
        volume = False
    own = _axes_for(samples.shape, axes, channel_axis, volume)

    has_depth = "Z" in own.letters and (volume is None or bool(volume))
    if options["spacing"] is not None and not has_depth:
        raise ValueError("spacing applies only to a volume")
    options["volume"] = has_depth and own.size("Z") > 1
    if labelled and options["volume"] and options["spacing"] is None:
        options["spacing"] = _labelled.spacing_of(array, own.letters)
    options["spacing"] = own.in_own_order(options["spacing"], "ZYX")

    options["centre"] = own.in_own_order(options["centre"], "YX")
    options |= _psf_options(psf, own, options["volume"], samples.dtype.kind == "c")

    def companion(name: str, value: Any, kinds: str) -> Any:
        value = _labelled.bare_companion(name, value, array)
        return None if value is None else own.companion_to_six(name, numeric_array(name, value, kinds))

    inputs = Inputs(own.to_six(samples), companion("mask", mask, "biuf"),
                    companion("noise_map", noise_map, "iuf"))
    if samples.dtype.kind == "c":
        _split_complex(options)
    given = {name: options[name] for name in asdict(Settings()) if options.get(name) is not None}
    options["per_problem"] = _bands(settings, given)
    if options["per_problem"]:
        options |= dict.fromkeys(given)
    strengths = _take_strengths(options, given, settings is not None)
    if options["full_scale"] is None and is_widened(samples.dtype) and samples.dtype.kind in "iu":
        options["full_scale"] = float(np.iinfo(samples.dtype).max)
    _core.validate(options | {"volume": options["volume"] if volume in (None, False, True) else volume})
    return own, inputs, Request(options, frozenset(given), strengths)
