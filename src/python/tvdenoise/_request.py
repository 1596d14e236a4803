"""A call in the form that the library takes."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ._axes import T, Z
from ._results import Settings, Summary, record_of
from ._samples import result_dtype
from ._warnings import NOT_CONVERGED, ConvergenceWarning, DenoiseWarning


class Inputs(NamedTuple):
    """NumPy or Dask arrays with the six axes. Where the mask or the map has length 1, it is repeated."""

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
    # The members of Settings that the caller gave by keyword.
    given: frozenset[str]
    # What the library does not take: a strength for each band, or one for settings that are complete.
    strengths: tuple[float, ...] = ()

    @property
    def volume(self) -> bool:
        return bool(self.options["volume"])

    @property
    def joins(self) -> bool:
        return bool(self.options["joint"] or self.options["merge"])

    @property
    def removes_patterns(self) -> bool:
        return bool(self.options["destripe"] or self.options["rings"])

    def merged_axis(self, shape: tuple[int, ...]) -> int | None:
        """The axis of which the result keeps only the first place."""
        return (T if shape[T] > 1 else Z) if self.options["merge"] else None

    def result_dtype(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        return result_dtype(dtype, self.options["float_output"])

    def with_options(self, **options: Any) -> "Request":
        return replace(self, options=self.options | options)

    def with_settings(self, settings: tuple[Settings, ...]) -> "Request":
        """Leaves nothing to choose. "auto" would have the noise measured again."""
        noise = None if self.options["noise"] == "auto" else self.options["noise"]
        chosen = {"per_problem": list(map(record_of, settings)), "strength": 1, "noise": noise}
        return Request(self.options | chosen, self.given)

    def for_channels(self, channels: slice, count: int) -> "Request":
        """For some of the `count` channels that it has settings for."""
        bands, psfs = self.options["per_problem"], self.options["psfs"]
        each = len(bands) // count
        return self.with_options(per_problem=bands[channels.start * each:channels.stop * each],
                                 psfs=psfs[channels] if len(psfs) > 1 else psfs)

    def strengthened(self, settings: tuple[Settings, ...]) -> tuple[Settings, ...]:
        """Applies `strengths` as the library applies its strength to what it has chosen."""
        if not self.strengths:
            return settings
        if len(self.strengths) not in (1, len(settings)):
            raise ValueError(f"strength has {len(self.strengths)} values, but the array has {len(settings)} "
                             "band(s); colour counts as one, unless the channels are independent")
        # It also steers the filters of a blend, so it counts without `texture`.
        follows = "texture_strength" not in self.given
        return tuple(replace(band, alpha=band.alpha and band.alpha / strength,
                             texture_strength=(band.texture_strength or 1) * strength if follows
                             else band.texture_strength)
                     for band, strength in zip(settings, self.strengths * len(settings)))

    def doubts(self, summary: Summary) -> list[DenoiseWarning]:
        doubts = [DenoiseWarning(f"{finding}; see the keyword {keyword}" if keyword else finding)
                  for finding, keyword in summary.warnings]
        if summary.oversmoothed and "alpha" in self.given:
            doubts.append(DenoiseWarning("far more than the noise was removed: raise alpha or leave it out, "
                                         "or give full_scale if the samples use little of their range"))
        if not summary.converged:
            doubts.append(ConvergenceWarning(NOT_CONVERGED))
        return doubts


def is_lazy(array: object) -> bool:
    """Whoever has a Dask array has imported Dask."""
    return isinstance(array, getattr(sys.modules.get("dask.array"), "Array", ()))
