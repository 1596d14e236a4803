"""Inside the package, every array has the six axes TCZYXS: time, channel, depth, rows, columns, samples.

The samples of a pixel, such as its colours, go to the library together. Each channel goes alone.
"""

import operator
from dataclasses import dataclass
from typing import Any

LETTERS = "TCZYXS"
T, C, Z, Y, X, S = range(6)


def checked_channel_axis(channel_axis: int | None, ndim: int) -> int | None:
    """Returns it counted from the front."""
    if channel_axis is None:
        return None
    if isinstance(channel_axis, bool) or not hasattr(channel_axis, "__index__"):
        raise TypeError(f"channel_axis must be a whole number or None, not {channel_axis!r}")
    if not -ndim <= channel_axis < ndim:
        raise ValueError(f"channel_axis is {channel_axis}, but the array has {ndim} axes")
    return operator.index(channel_axis) % ndim


def letters_of(shape: tuple[int, ...], axes: str | None, channel_axis: int | None) -> str:
    """The letter of each axis. That of `channel_axis` is S."""
    samples = checked_channel_axis(channel_axis, len(shape))
    if axes is None:
        count = len(shape) - (samples is not None)
        if count not in (2, 3):
            raise ValueError(f"array has the shape {shape}: it needs two or three axes beside channel_axis, "
                             "or their names in axes")
        letters = "ZYX"[-count:]
        return letters if samples is None else letters[:samples] + "S" + letters[samples:]
    if not isinstance(axes, str):
        raise TypeError(f'axes must be a string such as "TCZYX", not {axes!r}')
    letters = axes.upper()
    if len(letters) != len(shape):
        raise ValueError(f"axes is {axes!r}, but the array has the shape {shape}")
    if samples is not None:
        if letters[samples] not in "CS":
            raise ValueError(f"channel_axis points at the {letters[samples]} of axes, not at C or S")
        letters = letters[:samples] + "S" + letters[samples + 1:]
    if len(set(letters)) < len(letters) or not {"Y", "X"} <= set(letters) <= set(LETTERS):
        raise ValueError(f"axes must have Y and X, and may have T, C, Z and S, each once; not {axes!r}")
    return letters


@dataclass(frozen=True)
class Axes:
    """Maps NumPy and Dask arrays of the caller's shape to the six axes and back, without copying."""

    shape: tuple[int, ...]
    letters: str

    def size(self, letter: str) -> int:
        return dict(zip(self.letters, self.shape)).get(letter, 1)

    def without(self, letters: str) -> "Axes":
        kept = [axis for axis, letter in enumerate(self.letters) if letter not in letters]
        return Axes(tuple(self.shape[axis] for axis in kept), "".join(self.letters[axis] for axis in kept))

    def to_six(self, array: Any) -> Any:
        array = array.transpose([self.letters.index(letter) for letter in LETTERS if letter in self.letters])
        return array[tuple(slice(None) if letter in self.letters else None for letter in LETTERS)]

    def from_six(self, array: Any) -> Any:
        array = array[tuple(slice(None) if letter in self.letters else 0 for letter in LETTERS)]
        return array.transpose(list(map(sorted(self.letters, key=LETTERS.index).index, self.letters)))

    def in_own_order(self, values: Any, letters: str) -> Any:
        """Takes values in the array's order of these axes, and gives them in the order of `letters`."""
        given = [letter for letter in self.letters if letter in letters]
        if isinstance(values, str) or not hasattr(values, "__len__") or len(values) != len(given):
            return values  # The library says what is wrong.
        return [values[given.index(letter)] for letter in letters if letter in given]

    def companion_to_six(self, name: str, array: Any) -> Any:
        """For a mask or noise map. It may leave out axes other than Y and X, or give any length 1."""
        fitting = [self.without(letters) for letters in ("", "S", "CS", "TS", "TCS", "TCZS")]
        for axes in fitting:
            if array.shape == axes.shape:
                return axes.to_six(array)
        repeats = all(own in (1, size) for own, size in zip(array.shape, self.shape))
        if repeats and array.ndim == len(self.shape):
            return self.to_six(array)
        wanted = " or ".join(dict.fromkeys(str(axes.shape) for axes in fitting))
        raise ValueError(f"{name} has the shape {array.shape}, but needs {wanted}")
