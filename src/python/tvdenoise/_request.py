"""Checks the arguments of a call, and puts them in the form that the library takes."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._axes import Axes, checked_channel_axis
from ._results import Settings, Summary
from ._samples import is_widened, result_dtype
from ._warnings import NOT_CONVERGED, ConvergenceWarning, DenoiseWarning, warn_caller


class Inputs(NamedTuple):
    """NumPy or Dask arrays with the four axes. Where the mask or the map has length 1, it is repeated."""

    samples: Any
    mask: Any
    noise_map: Any

    def map(self, function: Callable[[Any], Any]) -> "Inputs":
        return Inputs(*(None if array is None else function(array) for array in self))

    def cut(self, region: Sequence[slice]) -> "Inputs":
        return self.map(lambda array: array[tuple(part if size > 1 else slice(None)
                                                  for part, size in zip(region, array.shape))])


@dataclass(frozen=True)
class Request:
    """All of a call but its arrays. Dask sends it to the workers."""

    options: dict[str, Any]
    alpha_given: bool

    @property
    def volume(self) -> bool:
        return bool(self.options["volume"])

    def result_dtype(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        return result_dtype(dtype, self.options["float_output"])

    def with_options(self, **options: Any) -> "Request":
        return replace(self, options=self.options | options)

    def with_settings(self, settings: tuple[Settings, ...]) -> "Request":
        """Leaves nothing to choose. "auto" would have the noise measured again."""
        noise = None if self.options["noise"] == "auto" else self.options["noise"]
        return self.with_options(per_problem=list(map(asdict, settings)), strength=1, noise=noise)

    def doubts(self, summary: Summary) -> list[DenoiseWarning]:
        doubts = [DenoiseWarning(f"{finding}; see the keyword {keyword}" if keyword else finding)
                  for finding, keyword in summary.warnings]
        if summary.oversmoothed and self.alpha_given:
            doubts.append(DenoiseWarning("far more than the noise was removed: raise alpha or leave it out, "
                                         "or give full_scale if the samples use little of their range"))
        if not summary.converged:
            doubts.append(ConvergenceWarning(NOT_CONVERGED))
        return doubts


def is_lazy(array: object) -> bool:
    """Whoever has a Dask array has imported Dask."""
    return isinstance(array, getattr(sys.modules.get("dask.array"), "Array", ()))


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


def _is_volume(axes: Axes, volume: bool | None, spacing: object) -> bool:
    if volume and not axes.has_planes:
        raise ValueError(f"volume needs three axes beside channel_axis, but the shape is {axes.shape}")
    if volume is None and axes.has_planes and axes.channel_axis is None and axes.shape[-1] in (3, 4):
        warn_caller(DenoiseWarning(f"an array of shape {axes.shape} is taken for a volume: pass "
                                   "channel_axis=-1 for colour, or volume=True"))
    volume = axes.has_planes if volume is None else bool(volume)
    if spacing is not None and not volume:
        raise ValueError("spacing applies only to a volume")
    return volume


def _bands(settings: object, given: dict[str, Any]) -> list[dict[str, Any]]:
    """Options::per_problem, from `settings` or from keywords with a value for each band."""
    if settings is not None:
        bands = settings if isinstance(settings, (list, tuple)) else [settings]
        if not bands or not all(isinstance(band, Settings) for band in bands):
            raise TypeError(f"settings must come from choose_settings or Summary.settings, not {settings!r}")
        if given:
            raise ValueError(f"settings cannot be combined with {', '.join(given)}")
        return list(map(asdict, bands))
    lists = {name: list(value) for name, value in given.items()
             if np.iterable(value) and not isinstance(value, str)}
    lengths = {len(value) for value in lists.values()}
    if len(lengths) > 1 or 0 in lengths:
        raise ValueError(f"{' and '.join(lists)} must have one value for each band")
    return [given | dict(zip(lists, values)) for values in zip(*lists.values())]


def parse(array: Any, *, channel_axis: int | None, volume: bool | None, settings: object, mask: Any,
          noise_map: Any, progress: object, **options: Any) -> tuple[Axes, Inputs, Request]:
    array = numeric_array("array", array, "iuf")
    axes = Axes(array.shape, checked_channel_axis(channel_axis, array.ndim))
    if len(axes.spatial_shape) not in (2, 3):
        raise ValueError(f"array must have two or three axes beside channel_axis, not the shape {axes.shape}")
    options["volume"] = _is_volume(axes, volume, options["spacing"]) and axes.spatial_shape[0] > 1
    if progress and is_lazy(array):
        raise ValueError("progress does not apply to a Dask array: use Dask's own progress bar")
    if mask is not None:
        mask = axes.companion_to_four("mask", numeric_array("mask", mask, "biuf"))
    if noise_map is not None:
        noise_map = axes.companion_to_four("noise_map", numeric_array("noise_map", noise_map, "iuf"))

    given = {name: options[name] for name in asdict(Settings()) if options.get(name) is not None}
    options["per_problem"] = _bands(settings, given)
    if options["per_problem"]:
        options |= dict.fromkeys(given)
    if options["full_scale"] is None and is_widened(array.dtype) and array.dtype.kind != "f":
        options["full_scale"] = float(np.iinfo(array.dtype).max)
    _core.validate(options | {"volume": volume})
    return axes, Inputs(axes.to_four(array), mask, noise_map), Request(options, alpha_given="alpha" in given)
