"""The sides of a voxel, from the steps and units that a file or an xarray gives."""

from collections.abc import Sequence

from ._warnings import DenoiseWarning, warn_caller

_PREFIXES = {"pico": 1e-12, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "centi": 1e-2, "": 1.0, "kilo": 1e3}
_METRES = {
    **{prefix + word: size for prefix, size in _PREFIXES.items() for word in ("meter", "metre")},
    "pm": 1e-12, "angstrom": 1e-10, "å": 1e-10, "nm": 1e-9, "um": 1e-6, "µm": 1e-6, "μm": 1e-6,
    "micron": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3,
}


def spacing_from(steps: Sequence[float], units: Sequence[str | None]) -> tuple[float, ...] | None:
    """None, with a warning, if the steps cannot be compared."""
    named = {unit for unit in units if unit}
    sizes = [_METRES.get(str(unit).lower().removesuffix("s"), 0) if len(named) > 1 else 1 for unit in units]
    spacing = tuple(abs(float(step)) * size for step, size in zip(steps, sizes))
    if all(0 < side < float("inf") for side in spacing):
        return spacing
    sides = ", ".join(f"{step:g} {unit or ''}".strip() for step, unit in zip(steps, units))
    warn_caller(DenoiseWarning(f"voxels of {sides} are taken for cubes; see the keyword spacing"))
    return None
