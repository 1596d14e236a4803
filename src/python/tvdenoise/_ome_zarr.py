"""Denoises an OME-Zarr folder block by block, into a folder that gets its name only when it is whole."""

import itertools
import json
import math
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from . import _core
from ._denoise import denoise
from ._ome_layout import ARRAY_FILES, Pyramid, pyramids_in
from ._pyramid import block_edges, block_means

# Margins are solved twice, so a task takes at least so many samples a side.
_PLANE_SIDE = 2048
_VOLUME_SIDE = 256
# Inside the unfinished folder: the result, and an empty file for the call and each block that is written.
_RESULT, _PROGRESS = "result", "progress"
_REFUSED = {
    "axes": "the store names its axes",
    "channel_axis": "the store names its axes",
    "float_output": "the store's types are kept; pass dask.array.from_zarr(...) to denoise",
    "merge": "the store's shapes are kept; pass dask.array.from_zarr(...) to denoise",
    "progress": "use Dask's own progress bar",
}

Region = tuple[slice, ...]


def _open(path: Path, mode: Any = "r") -> Any:
    import zarr
    return zarr.open_array(str(path), mode=mode)


def _task_shape(array: Any, letters: str) -> tuple[int, ...]:
    """Whole files of the store, so that no two tasks write to one."""
    side = _VOLUME_SIDE if dict(zip(letters, array.shape)).get("Z", 1) > 1 else _PLANE_SIDE
    return tuple(unit * math.ceil(side / unit) if letter in "ZYX" else unit
                 for letter, unit in zip(letters, array.shards or array.chunks))


def _blocks(shape: tuple[int, ...], task: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], Region]]:
    for index in itertools.product(*(range(math.ceil(size / side)) for size, side in zip(shape, task))):
        yield index, tuple(slice(at * side, min((at + 1) * side, size))
                           for at, side, size in zip(index, task, shape))


def _write_block(samples: Any, array: Any, region: Region, receipt: Path) -> None:
    array[region] = samples
    receipt.touch()


def _fill_level(source: Path, unfinished: Path, level: Path, letters: str,
                prepare: Callable[[tuple[int, ...]], Callable[[tuple[int, ...], Region], Any]]) -> None:
    """Writes the blocks that have no receipt. `prepare(task shape)` gives the maker of delayed blocks."""
    import dask
    receipts = unfinished / _PROGRESS / level
    for folder in (unfinished / _RESULT / level, receipts):
        folder.mkdir(parents=True, exist_ok=True)
    for name in ARRAY_FILES:
        if (source / level / name).exists():
            shutil.copyfile(source / level / name, unfinished / _RESULT / level / name)
    array = _open(unfinished / _RESULT / level, "r+")
    task = _task_shape(array, letters)
    blocks = ((index, region, receipts / ".".join(map(str, index)))
              for index, region in _blocks(array.shape, task))
    missing = [block for block in blocks if not block[2].exists()]
    if missing:
        block_at = prepare(task)
        dask.compute(*(dask.delayed(_write_block)(block_at(index, region), array, region, receipt)
                       for index, region, receipt in missing))


def _fill_pyramid(source: Path, unfinished: Path, pyramid: Pyramid, keywords: dict[str, Any]) -> None:
    import dask
    import dask.array as da

    def denoised(task: tuple[int, ...]) -> Callable[[tuple[int, ...], Region], Any]:
        samples = da.from_zarr(str(source / pyramid.levels[0]), chunks=task)
        own: dict[str, Any] = keywords | {"axes": pyramid.letters}
        if "Z" in pyramid.letters and own.get("volume") is not False and own.get("spacing") is None:
            own["spacing"] = pyramid.spacing()
        blocks = denoise(samples, **own).to_delayed()
        return lambda index, region: blocks[index]

    _fill_level(source, unfinished, pyramid.levels[0], pyramid.letters, denoised)
    for number, level in enumerate(pyramid.levels[1:]):
        fine, coarse = _open(unfinished / _RESULT / pyramid.levels[number]), _open(source / level)
        ratios = (after / before if before else 1
                  for before, after in zip(*pyramid.scales[number:number + 2]))
        edges = list(map(block_edges, fine.shape, coarse.shape, ratios))

        def averaged(index: tuple[int, ...], region: Region) -> Any:
            own_edges = [axis[part.start:part.stop + 1] for axis, part in zip(edges, region)]
            return dask.delayed(block_means)(fine, own_edges, keywords.get("no_data"))

        _fill_level(source, unfinished, level, pyramid.letters, lambda task: averaged)


def _check_levels(source: Path, pyramid: Pyramid) -> None:
    shapes = []
    for level in pyramid.levels:
        try:
            shapes.append(_open(source / level).shape)
        except (OSError, ValueError) as error:
            raise ValueError(f"{source / level} is listed in multiscales, but is no array: {error}") from None
        if len(shapes[-1]) != len(pyramid.letters) or any(map(int.__gt__, shapes[-1], shapes[-2:][0])):
            raise ValueError(f"{source / level} has the shape {shapes[-1]}, which does not fit the axes "
                             f"{pyramid.letters} or the level before it")


def _claim(unfinished: Path, source: Path, keywords: dict[str, Any]) -> None:
    """Makes sure that what is there comes from the same call on the same data."""
    from dask.base import tokenize
    files = [file.stat() for file in source.rglob("*") if file.is_file()]
    matter = {name: value for name, value in keywords.items() if name != "threads"}
    job = tokenize(_core.version, sorted(matter.items()), len(files), max(file.st_mtime_ns for file in files))
    receipt = unfinished / _PROGRESS / f"job-{job}"
    if not receipt.exists() and any(path.is_file() for path in unfinished.rglob("*")):
        raise FileExistsError(f"{unfinished} is left from a call with other data, keywords or version: "
                              "delete it to start anew")
    receipt.parent.mkdir(parents=True, exist_ok=True)
    receipt.touch()


def _finish(source: Path, result: Path, pyramids: list[Pyramid], keywords: dict[str, Any]) -> None:
    """Copies everything but the images' samples."""
    import zarr
    levels = {source / level for pyramid in pyramids for level in pyramid.levels}
    shutil.copytree(source, result, dirs_exist_ok=True, copy_function=shutil.copyfile,
                    ignore=lambda folder, names: [name for name in names if Path(folder, name) in levels])
    printable = json.loads(json.dumps(keywords, default=repr), parse_constant=str)
    note = {"version": _core.version, "keywords": printable}
    for path in {pyramid.group for pyramid in pyramids}:
        group = zarr.open_group(str(result / path), mode="r+", use_consolidated=False)
        attributes: Any = group.attrs.asdict()
        for entry in attributes.get("ome", attributes)["multiscales"]:
            entry.pop("metadata", None)  # These two say how the pyramid was made.
            entry["type"] = "local_mean"
        group.attrs.put(attributes | {"tvdenoise": note})
    if zarr.open_group(str(source), mode="r").metadata.consolidated_metadata is not None:
        zarr.consolidate_metadata(str(result))


def denoise_ome_zarr(source: str | os.PathLike[str], target: str | os.PathLike[str], **keywords: Any) -> None:
    """Denoise every image of an OME-Zarr folder, such as the fields of a plate, on Dask.

    Axes and spacing come from the metadata. The pyramids are built anew by the means of blocks. Labels,
    tables, metadata, chunks and compression stay as they are. It needs ``tvdenoise[zarr]``.

    Parameters
    ----------
    source : path
        A folder in version 0.4 or 0.5. On a cluster, every worker must see it and `target` under these names.
    target : path
        It must not exist. Until it is whole, the work lies in ``TARGET.partial``,
        and the same call resumes it.
    **keywords
        Those of `denoise`. Each image gets its own settings, unless you give `settings`.

    Raises
    ------
    FileExistsError
        If `target` exists, or its partial form is from another call.
    ValueError
        If `source` is not OME-Zarr.
    """
    try:
        import dask.array  # noqa: F401
        from zarr import create_array  # noqa: F401 (new in version 3)
    except ImportError as error:
        raise ImportError("denoise_ome_zarr needs Dask and Zarr 3: pip install 'tvdenoise[zarr]'") from error
    for name in keywords.keys() & _REFUSED.keys():
        raise ValueError(f"{name} does not apply to denoise_ome_zarr: {_REFUSED[name]}")
    if "://" in f"{source}{target}":
        raise ValueError("source and target must be folders, not URLs: for a remote array, pass "
                         "dask.array.from_zarr(...) to denoise")
    source, target = Path(source).resolve(), Path(target).resolve()
    if not source.is_dir():
        raise FileNotFoundError(f"source is no folder: {source}")
    if target.exists():
        raise FileExistsError(f"target exists, and is never replaced: {target}")
    if source in target.parents:
        raise ValueError(f"target must not lie inside source: {target}")
    pyramids = list(pyramids_in(source))
    if not pyramids:
        raise ValueError(f"{source} holds no OME-Zarr image. For a plain Zarr array, pass "
                         "dask.array.from_zarr(...) to denoise")
    for pyramid in pyramids:
        _check_levels(source, pyramid)

    unfinished = target.with_name(target.name + ".partial")
    _claim(unfinished, source, keywords)
    try:
        for pyramid in pyramids:
            _fill_pyramid(source, unfinished, pyramid, keywords)
    except (TypeError, ValueError):
        # A bad keyword must not stand in the way of the corrected call.
        if sum(path.is_file() for path in (unfinished / _PROGRESS).rglob("*")) == 1:
            shutil.rmtree(unfinished)
        raise
    _finish(source, unfinished / _RESULT, pyramids, keywords)
    (unfinished / _RESULT).rename(target)
    shutil.rmtree(unfinished)
