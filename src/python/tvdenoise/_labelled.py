"""What an xarray.DataArray says about its axes, and how a result gets its labels back."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from ._spacing import spacing_from
from ._warnings import DenoiseWarning, warn_caller

_NAMES = {
    "T": "t time times frame frames timepoint",
    "C": "c ch channel channels band bands wavelength energy",
    "Z": "z depth level lev plane slice height altitude",
    "Y": "y row rows lat latitude",
    "X": "x col cols column columns lon longitude",
    "S": "s rgb rgba sample samples color colour",
}
_LETTER_OF = {name: letter for letter, names in _NAMES.items() for name in names.split()}
# Rounded coordinates stay within this share of their step.
_EVEN_STEPS = 0.05


def is_labelled(array: object) -> bool:
    """Whoever has a DataArray has imported xarray."""
    return isinstance(array, getattr(sys.modules.get("xarray"), "DataArray", ()))


def letters_for(names: Iterable[object]) -> str | None:
    """Unknown names get what is left of X, Y and Z, from the last axis back. None if that fails."""
    known = [_LETTER_OF.get(str(name).lower()) for name in names]
    left = [letter for letter in "ZYX" if letter not in known]
    letters = "".join(letter or (left.pop() if left else "?") for letter in reversed(known))[::-1]
    fits = len(set(letters)) == len(letters) and "?" not in letters and {"Y", "X"} <= set(letters)
    return letters if fits else None


def axes_of(array: Any) -> str | None:
    """None where the names say no more than the shape."""
    if array.ndim < 3 or not any(str(name).lower() in _LETTER_OF for name in array.dims):
        return None
    letters = letters_for(array.dims)
    if letters is None:
        raise ValueError(f"the dimensions {array.dims} do not say which is which: give axes")
    return letters


def spacing_of(array: Any, letters: str) -> tuple[float, ...] | None:
    """In the array's order of Z, Y and X. None unless all three have numbers for coordinates."""
    names = [name for name, letter in zip(array.dims, letters) if letter in "ZYX"]
    if not all(name in array.coords and array[name].dtype.kind in "iuf" and array[name].size > 1
               for name in names):
        return None
    differences = [np.diff(array[name].values.astype("f8")) for name in names]
    steps = [float(np.median(each)) for each in differences]
    for name, each, step in zip(names, differences, steps):
        if np.abs(each - step).max() > _EVEN_STEPS * abs(step):
            warn_caller(DenoiseWarning(f"the steps along {name} are uneven, and are all taken for {step:g}; "
                                       "see the keyword spacing"))
    return spacing_from(steps, [array[name].attrs.get("units") for name in names])


def bare_companion(name: str, companion: Any, array: Any) -> Any:
    """The samples of a labelled mask or noise map, with the axes of the labelled array."""
    if not (is_labelled(companion) and is_labelled(array) and set(companion.dims) <= set(array.dims)):
        return companion.data if is_labelled(companion) else companion
    for dimension in set(companion.indexes) & set(array.indexes):
        if not companion.indexes[dimension].equals(array.indexes[dimension]):
            raise ValueError(f"{name} has other coordinates along {dimension} than the array")
    missing = [dimension for dimension in array.dims if dimension not in companion.dims]
    return companion.expand_dims(missing).transpose(*array.dims).data


def labelled_like(array: Any, samples: Any) -> Any:
    result = array.copy(deep=False, data=samples)
    if result.dtype != array.dtype:
        result.encoding = {}  # It would round the result again when that is saved.
    return result
