"""The ROF model on the caller's own triangulation."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import numeric_array
from ._warnings import ConvergenceWarning, warn_caller

BoundaryFunction = Callable[[float, float], float | None]
_COLUMNS = {"vertices": 2, "triangles": 3, "side_values": 3, "dual_mean": 2}


@dataclass(frozen=True, eq=False)
class MeshSolution:
    """What `solve_rof` found, for T triangles.

    Attributes
    ----------
    side_values : (T, 3) ndarray
        The solution at the midpoint of the side opposite each corner. Their mean is the triangle's.
    dual_mean : (T, 2) ndarray
    dual_divergence : (T,) ndarray
        The Raviart-Thomas dual field is ``dual_mean + dual_divergence / 2 * (x - centroid)``.
    indicators : (T,) ndarray
        The squared primal-dual gap indicator: refine where it is largest.
    error_bound : float
        Guaranteed RMS distance of the triangles' means from those of the exact minimiser, in the units of g.
    iterations : int
    converged : bool
    tolerance_reached : float
        `error_bound` in the units of `tolerance`.
    """

    side_values: NDArray[np.float64]
    dual_mean: NDArray[np.float64]
    dual_divergence: NDArray[np.float64]
    indicators: NDArray[np.float64]
    error_bound: float
    iterations: int
    converged: bool
    tolerance_reached: float = 0.0


def _table(name: str, value: ArrayLike, kinds: str, columns: tuple[int, ...]) -> NDArray[Any]:
    array = np.asarray(numeric_array(name, value, kinds))
    if array.ndim == 0 or array.shape[1:] != columns:
        wanted = f"(n, {columns[0]})" if columns else "(n,)"
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def mesh_record(vertices: ArrayLike, triangles: ArrayLike) -> dict[str, Any]:
    points, corners = _table("vertices", vertices, "iuf", (2,)), _table("triangles", triangles, "iu", (3,))
    # Checked before they are narrowed to 32 bits.
    if corners.min() < 0 or corners.max() >= len(points):
        raise ValueError(f"triangles must hold indices of vertices, from 0 to {len(points) - 1}")
    return {"vertices": np.array(points, np.float64, order="C"),
            "triangles": np.array(corners, np.intc, order="C")}


def with_arrays(record: dict[str, Any]) -> dict[str, Any]:
    """The library's vectors come as bytes."""
    def convert(name: str, value: bytearray) -> NDArray[Any]:
        array = np.frombuffer(value, np.intc if name in ("triangles", "marked", "parents") else np.float64)
        return array.reshape(-1, _COLUMNS[name]) if name in _COLUMNS else array

    return {name: convert(name, value) if isinstance(value, bytearray) else value
            for name, value in record.items()}


def boundary_function(given: float | BoundaryFunction | None) -> BoundaryFunction | None:
    def value_at(x: float, y: float) -> float | None:
        value = given(x, y) if callable(given) else given
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if value is not None and not isinstance(value, numbers.Real):
            raise TypeError(f"boundary_value must be or return a number or None, not {value!r}")
        return value

    return None if given is None else value_at


def solution_from(record: dict[str, Any], max_iterations: int) -> MeshSolution:
    """If it has not converged, a warning names what helps."""
    solution = MeshSolution(**with_arrays(record))
    if not solution.converged:
        digit = 10.0 ** math.floor(math.log10(solution.tolerance_reached))
        enough = f"raise tolerance to {(solution.tolerance_reached // digit + 1) * digit:.1g}"
        cause = ("the solver ran out of steps: raise max_iterations, or"
                 if solution.iterations >= max_iterations else "rounding stops the error bound here:")
        warn_caller(ConvergenceWarning(f"{cause} {enough}"))
    return solution


def solve_rof(vertices: ArrayLike, triangles: ArrayLike, g: ArrayLike, alpha: float, *,
              boundary_value: float | BoundaryFunction | None = None, tolerance: float = 1e-3,
              max_iterations: int = 500) -> MeshSolution:
    """Minimise ``int |grad u| + alpha/2 ||mean(u) - g||^2`` over Crouzeix-Raviart functions.

    Those are affine on each triangle and continuous at the midpoints of sides. The mean is that on each
    triangle.

    Parameters
    ----------
    vertices : (V, 2) array
    triangles : (T, 3) array of int
        Indices of vertices, in either orientation, with no hanging nodes.
    g : (T,) array
        The mean of the data on each triangle.
    alpha : float
        The fidelity, in the units of `vertices` and `g`.
    boundary_value : float or callable, optional
        The Dirichlet value, or a function of x and y that is asked for the midpoint of each boundary side.
        None is the natural (Neumann) condition.
    tolerance : float
        Stop once `error_bound` is at most this share of the range of `g` and the boundary values. The
        bound is the root of a difference of energies, so rounding stops it at 1e-5 to 1e-7.
    max_iterations : int
        The most Newton steps.

    Returns
    -------
    MeshSolution

    Warns
    -----
    ConvergenceWarning
        If the tolerance was not reached.
    """
    problem = mesh_record(vertices, triangles) | {
        "g": np.array(_table("g", g, "biuf", ()), np.float64, order="C"),
        "alpha": alpha, "tolerance": tolerance, "max_iterations": max_iterations}
    return solution_from(_core.solve_on_mesh(problem, boundary_function(boundary_value)), max_iterations)
