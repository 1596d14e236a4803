"""The compiled module. Records are dictionaries of a C++ struct's members; see ../records.hpp."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Record = dict[str, Any]
# Samples, mask and noise map, each with the axes rows, columns and channels.
Plane = tuple[NDArray[Any], NDArray[Any] | None, NDArray[Any] | None]
Reader = Callable[[int], Plane]
Boundary = Callable[[float, float], float | None] | None
Progress = Callable[[float], object] | None

version: str


def validate(options: Record, /) -> None: ...
def denoise_in_place(plane: Plane, out: NDArray[Any], options: Record, progress: Progress, /) -> Record: ...
def choose_for_planes(shape: tuple[int, ...], read: Reader, options: Record, /) -> list[Record]: ...
def chunk_geometry(planes: int, read: Reader, options: Record, /) -> tuple[tuple[int, int], ...]: ...


def denoise_planes(shape: tuple[int, ...], read: Reader, write: Callable[[int, NDArray[Any]], None],
                   options: Record, progress: Progress, /) -> Record: ...


def solve_on_mesh(problem: Record, boundary_value: Boundary, /) -> Record: ...
def solve_level(problem: Record, g: Callable[[bytearray], object], boundary_value: Boundary, /) -> Record: ...
def refine_mesh(mesh: Record, /) -> Record: ...
def level_as_vtu(level: Record, /) -> bytes: ...
