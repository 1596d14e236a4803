"""Inside the package, every array has the four axes planes, rows, columns and channels."""

import operator
from dataclasses import dataclass
from typing import Any


def checked_channel_axis(channel_axis: int | None, ndim: int) -> int | None:
    """Returns it counted from the front."""
    if channel_axis is None:
        return None
    if isinstance(channel_axis, bool) or not hasattr(channel_axis, "__index__"):
        raise TypeError(f"channel_axis must be a whole number or None, not {channel_axis!r}")
    if not -ndim <= channel_axis < ndim:
        raise ValueError(f"channel_axis is {channel_axis}, but the array has {ndim} axes")
    return operator.index(channel_axis) % ndim


@dataclass(frozen=True)
class Axes:
    """Maps NumPy and Dask arrays of the caller's shape to the four axes and back, without copying."""

    shape: tuple[int, ...]
    channel_axis: int | None

    @property
    def spatial_shape(self) -> tuple[int, ...]:
        return tuple(size for axis, size in enumerate(self.shape) if axis != self.channel_axis)

    @property
    def has_planes(self) -> bool:
        return len(self.spatial_shape) == 3

    @property
    def _order(self) -> list[int]:
        return sorted(range(len(self.shape)), key=lambda axis: axis == self.channel_axis)

    def to_four(self, array: Any) -> Any:
        array = array[..., None] if self.channel_axis is None else array.transpose(self._order)
        return array if self.has_planes else array[None]

    def from_four(self, array: Any) -> Any:
        array = array if self.has_planes else array[0]
        back = list(map(self._order.index, range(len(self.shape))))
        return array[..., 0] if self.channel_axis is None else array.transpose(back)

    def companion_to_four(self, name: str, array: Any) -> Any:
        """For a mask or noise map, which may leave out the channels, or those and the planes."""
        if array.shape == self.shape:
            return self.to_four(array)
        fitting = dict.fromkeys([self.shape, self.spatial_shape, self.spatial_shape[-2:]])
        if array.shape not in fitting:
            wanted = " or ".join(map(str, fitting))
            raise ValueError(f"{name} has the shape {array.shape}, but needs {wanted}")
        return array[..., None] if array.ndim == 3 else array[None, ..., None]
