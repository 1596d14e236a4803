"""What the napari widget computes, on a thread of its own. Nothing here needs napari or Qt."""

import functools
import math
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ._denoise import choose_settings, denoise, parse_as_denoise, run_quietly
from ._results import Settings

# The most samples along an axis on the screen, so that a preview takes about a second.
_PREVIEW_SIDE = 640
_VOLUME_PREVIEW_SIDE = 256
# Along a hidden axis that is solved together with those, the neighbours on each side of the current plane.
_PREVIEW_NEIGHBOURS = 6
# A lazy layer of up to so many bytes is denoised in memory.
_MOST_LOADED = 2 << 30
# The program reads these from the file, or spells them otherwise.
_WITHOUT_FLAG = ("axes", "spacing", "volume", "opacity_channel")

Region = tuple[slice, ...]


@dataclass(frozen=True)
class Task:
    """A call of `denoise` on a layer's samples."""

    samples: Any = field(compare=False)
    identity: int
    keywords: tuple[tuple[str, Any], ...]
    strength: float = 1.0
    spelled: str = "layer.data"

    @property
    def letters(self) -> str:
        return str(dict(self.keywords)["axes"])

    def commands(self) -> str:
        """The same in Python and on the command line."""
        keywords: dict[str, Any] = dict(self.keywords)
        keywords |= {} if self.strength == 1 else {"strength": self.strength}
        flags = [f"--{value}" if name == "mesh" else f"--{name}" if value is True else f"--{name} {value}"
                 for name, value in keywords.items() if name not in _WITHOUT_FLAG]
        if "spacing" in keywords:
            sides = dict(zip((letter for letter in self.letters if letter in "ZYX"), keywords["spacing"]))
            flags += ["--volume", "--spacing " + ",".join(f"{sides[letter]:g}" for letter in "ZYX")]
        command = " ".join(["tvdenoise in.tif out.tif", *flags])
        arguments = ", ".join(f"{name}={value!r}" for name, value in keywords.items())
        return f"tvdenoise.denoise({self.spelled}, {arguments})\n{command}"

    def region_for(self, visible: dict[int, tuple[int, int]], point: list[int]) -> Region:
        """`visible` has the first and last index of the axes on the screen; `point` is at the sliders."""
        keywords = dict(self.keywords)
        together = "YX" + "Z" * ("spacing" in keywords)
        if "joint" in keywords:
            together += next((letter for letter in "TCZ" if letter in self.letters), "")
        side = _VOLUME_PREVIEW_SIDE if len(together) > 2 else _PREVIEW_SIDE
        region = []
        for axis, (letter, size) in enumerate(zip(self.letters.rstrip("S"), self.samples.shape)):
            reach, at = _PREVIEW_NEIGHBOURS * (letter in together), min(max(point[axis], 0), size - 1)
            first, last = visible.get(axis, (at - reach, at + reach))
            excess = max(0, last + 1 - first - side)
            start = min(max(0, first + excess // 2), size - 1)
            region.append(slice(start, min(size, max(start + 1, last + 1 - math.ceil(excess / 2)))))
        return tuple(region)


@dataclass(frozen=True)
class Outcome:
    result: Any
    removed: Any
    notes: list[str]


def _as_array(samples: Any) -> Any:
    """Zarr and HDF5 arrays become Dask's, so that only what is needed is read."""
    import dask.array as da
    return samples if isinstance(samples, (np.ndarray, da.Array)) else da.from_array(samples)


class Worker:
    """Runs one task at a time. The widget reads `fraction` and `future`."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1, "tvdenoise")
        self._cancelled = threading.Event()
        self._settings_for = functools.lru_cache(maxsize=1)(self._choose)
        self.fraction = 0.0

    def start(self, task: Task, region: Region | None) -> None:
        """Previews a region, or denoises everything. What ran before is cancelled."""
        self.cancel()
        self._cancelled, self.fraction = threading.Event(), 0.0
        self.future = self._pool.submit(self._run, task, region, self._cancelled)

    def cancel(self) -> None:
        self._cancelled.set()

    @staticmethod
    def _choose(task: Task) -> tuple[Settings, ...]:
        return choose_settings(_as_array(task.samples), **dict(task.keywords))

    def _run(self, task: Task, region: Region | None, cancelled: threading.Event) -> Outcome:
        def report(fraction: float) -> None:
            if cancelled.is_set():
                raise CancelledError
            self.fraction = fraction

        report(0)
        samples, keywords = _as_array(task.samples), dict(task.keywords, strength=task.strength)
        if region is None and not isinstance(samples, np.ndarray) and samples.nbytes > _MOST_LOADED:
            return Outcome(denoise(samples, **keywords), None,
                           ["The layer is too large to load, so the result is computed as you look at it. "
                            "To keep it, run the call below and save that, or use denoise_ome_zarr."])
        if region is not None:
            samples = samples[region]
        if region is not None and "joint" not in keywords:
            # Those of the whole layer, so that the preview shows what Apply will give.
            bands = self._settings_for(replace(task, strength=1.0))
            if (axis := task.letters.find("C")) >= 0:
                each = len(bands) // task.samples.shape[axis]
                bands = bands[region[axis].start * each:region[axis].stop * each]
            keywords["settings"] = bands
        samples = np.asarray(samples)
        axes, inputs, request = parse_as_denoise(samples, keywords)
        result, summary = run_quietly(inputs, request, axes, report)
        result = axes.from_six(result)
        notes = [f"Noise: {found}" for found in dict.fromkeys(summary.noise_found)]
        notes += [f"Warning: {doubt}" for doubt in request.doubts(summary)]
        notes += [f"Advice: {finding}; see {keyword}" for finding, keyword in summary.advice]
        return Outcome(result, None if region is None else np.subtract(samples, result, dtype="f4"), notes)
