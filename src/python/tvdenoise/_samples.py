"""From any numeric dtype to one that the library has, and back. A complex sample becomes two."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_LIBRARY_TYPES = ("u1", "i1", "u2", "i2", "i4", "f2", "f4", "f8")


def carrier_of(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The dtype in which the library gets such samples."""
    dtype = np.empty(0, dtype).real.dtype
    return np.dtype(dtype.str[1:] if dtype.str[1:] in _LIBRARY_TYPES else "f8")


def is_widened(dtype: np.dtype[Any]) -> bool:
    return dtype.str[1:] not in _LIBRARY_TYPES


def result_dtype(dtype: np.dtype[Any], float_output: bool) -> np.dtype[Any]:
    if not float_output or dtype.kind == "c":
        return dtype
    return np.dtype("f8" if carrier_of(dtype) == "f8" else "f4")


def is_matrix(plane: NDArray[Any]) -> bool:
    """Whether the library can use the plane where it lies. Only whole rows may have gaps between them."""
    row = plane[0]
    return (plane.dtype.isnative and not is_widened(plane.dtype) and plane.flags.aligned
            and row.flags.c_contiguous and (len(plane) == 1 or plane.strides[0] >= row.nbytes))


def as_matrix(plane: NDArray[Any]) -> NDArray[Any]:
    if plane.dtype.kind == "c":
        parts = np.stack([plane.real, plane.imag], axis=-1).reshape(*plane.shape[:2], -1)
        return np.ascontiguousarray(parts, carrier_of(plane.dtype))
    return plane if is_matrix(plane) else np.array(plane, carrier_of(plane.dtype), order="C")


def store(result: NDArray[Any], original: NDArray[Any], output: NDArray[Any], no_data: float | None) -> None:
    """Puts the library's result for the plane `original` into `output`. It has not seen this `no_data`."""
    if output.dtype.kind == "c":
        output.real, output.imag = result[..., ::2], result[..., 1::2]
        return
    whole = output.dtype.kind != "f" and result.dtype.kind == "f"
    # The largest 64-bit integers round up to a double that they cannot hold.
    highest = np.nextafter(float(np.iinfo(output.dtype).max + 1), 0) if whole else None
    output[...] = np.rint(result).clip(np.iinfo(output.dtype).min, highest) if whole else result
    if is_widened(output.dtype):
        # Samples that were kept get back the digits that a double lacks.
        np.copyto(output, original, where=result == original.astype("f8"))
    if no_data is not None:
        # A result must not pass for no-data. Holes that were not filled come back as they were.
        landed = (output == no_data) & ((original != no_data) | (result != no_data))
        above = np.where(result == no_data, original > no_data, result > no_data)[landed]
        value = output[landed]
        output[landed] = (np.where(above, value + 1, value - 1) if whole
                          else np.nextafter(value, np.where(above, np.inf, -np.inf).astype(value.dtype)))
