"""Finds the images of an OME-Zarr folder, in version 0.4 or 0.5, and reads what their metadata says."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._spacing import spacing_from

ARRAY_FILES = (".zarray", ".zattrs", "zarr.json")


@dataclass(frozen=True)
class Pyramid:
    """One entry of "multiscales". Paths start at the top of the store."""

    group: Path
    levels: tuple[Path, ...]
    scales: tuple[tuple[float, ...], ...]
    letters: str
    units: tuple[str | None, ...]

    def spacing(self) -> tuple[float, ...] | None:
        spatial = [axis for axis, letter in enumerate(self.letters) if letter in "ZYX"]
        return spacing_from([self.scales[0][axis] for axis in spatial],
                            [self.units[axis] for axis in spatial])


def _json_in(file: Path) -> Any:
    try:
        return json.loads(file.read_bytes()) if file.is_file() else {}
    except ValueError as error:
        raise ValueError(f"{file} is damaged: {error}") from None


def _is_array(folder: Path) -> bool:
    return (folder / ".zarray").exists() or _json_in(folder / "zarr.json").get("node_type") == "array"


def _letters_of(axes: list[dict[str, Any]]) -> str:
    """The specification allows one axis of a type of the user's own, in the place of the channels."""
    spatial = [str(axis["name"]).upper() for axis in axes if axis.get("type") == "space"]
    left = iter(spatial if set(spatial) in ({*"YX"}, {*"ZYX"}) else "ZYX"[-len(spatial):])
    kinds = (axis.get("type") for axis in axes)
    return "".join(next(left, "?") if kind == "space" else "T" if kind == "time" else "C" for kind in kinds)


def _pyramid_from(entry: dict[str, Any], group: Path) -> Pyramid:
    def scale_of(dataset: dict[str, Any]) -> tuple[float, ...]:
        steps = dataset["coordinateTransformations"] + (entry.get("coordinateTransformations") or [])
        scales = [step["scale"] for step in steps if step["type"] == "scale"]
        return tuple(math.prod(scale[axis] for scale in scales) for axis in range(len(entry["axes"])))

    levels = tuple(group / dataset["path"] for dataset in entry["datasets"])
    if not levels or any(".." in level.parts or level.is_absolute() for level in levels):
        raise KeyError("datasets inside the group")
    return Pyramid(group, levels, tuple(map(scale_of, entry["datasets"])), _letters_of(entry["axes"]),
                   tuple(axis.get("unit") for axis in entry["axes"]))


def pyramids_in(store: Path, group: Path = Path()) -> Iterator[Pyramid]:
    """Of one image, a plate or a collection. Labels are no images."""
    folder = store / group
    attributes = _json_in(folder / "zarr.json").get("attributes") or _json_in(folder / ".zattrs")
    ome = attributes.get("ome", attributes)
    if "labels" in ome or "image-label" in ome or _is_array(folder):
        return
    for entry in ome.get("multiscales", []):
        try:
            yield _pyramid_from(entry, group)
        except (KeyError, IndexError, TypeError, AttributeError) as error:
            raise ValueError(f"{folder} is not OME-Zarr of version 0.4 or 0.5: its multiscales lack "
                             f"axes, datasets or scales ({error})") from None
    for child in sorted(folder.iterdir()):
        if child.is_dir() and child.name != "labels":
            yield from pyramids_in(store, group / child.name)
