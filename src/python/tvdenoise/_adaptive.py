"""The paper's adaptive method on the caller's own domain and data."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import numeric_array
from ._finite_elements import (BoundaryFunction, MeshSolution, boundary_function, mesh_record, solution_from,
                               with_arrays)

DataFunction = Callable[[NDArray[np.float64], NDArray[np.float64]], ArrayLike]


@dataclass(frozen=True, eq=False)
class AdaptiveLevel:
    """One mesh of `adapt_rof`, with V vertices and T triangles.

    Attributes
    ----------
    vertices : (V, 2) ndarray
    triangles : (T, 3) ndarray
    g : (T,) ndarray
        The mean of the data on each triangle.
    solution : MeshSolution
        What `solve_rof` gives for these.
    indicators : (T,) ndarray
        What is marked by: ``2/alpha eta_T^2 + ||g - Pi_h g||_T^2``.
    estimate : float
        ``sqrt(2/alpha sum eta_T^2) + ||g - Pi_h g||``. With the "gap" estimators, it bounds the L2 error of
        the P1 solution. With "jump" it does not tend to zero.
    marked : ndarray of int
        The triangles that are refined next; none on the last level.
    """

    vertices: NDArray[np.float64]
    triangles: NDArray[np.intc]
    g: NDArray[np.float64]
    solution: MeshSolution
    indicators: NDArray[np.float64]
    estimate: float
    marked: NDArray[np.intc]

    def write_vtu(self, path: str | os.PathLike[str]) -> None:
        """For ParaView: u_h at each triangle's own corners, and mean_u_h, g, dual and indicator on them."""
        tables = {"g": self.g, "indicators": self.indicators, "side_values": self.solution.side_values,
                  "dual_mean": self.solution.dual_mean}
        record = {name: np.array(table, np.float64, order="C") for name, table in tables.items()}
        Path(path).write_bytes(_core.level_as_vtu(record | mesh_record(self.vertices, self.triangles)))


def refine_mesh(vertices: ArrayLike, triangles: ArrayLike,
                marked: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.intc], NDArray[np.intc]]:
    """Cut each marked triangle into four, and others into two or three so that no node hangs.

    A triangle's longest side is always cut first, so repeating this does not spoil the angles.

    Parameters
    ----------
    vertices, triangles : array
        As for `solve_rof`.
    marked : array
        Indices of triangles, or True or False for each.

    Returns
    -------
    vertices : (V, 2) ndarray
        The old ones come first, in their order.
    triangles : (T, 3) ndarray
        Counter-clockwise.
    parents : (T,) ndarray
        For each triangle, the old one that contains it.
    """
    mesh = mesh_record(vertices, triangles)
    numbers = np.arange(len(mesh["triangles"]), dtype=np.intc)
    try:
        chosen = numbers[np.asarray(marked) if np.size(marked) else []]
    except IndexError as error:
        raise ValueError(f"marked does not fit the triangles: {error}") from None
    fine = with_arrays(_core.refine_mesh(mesh | {"marked": chosen.flatten()}))
    return fine["vertices"], fine["triangles"], fine["parents"]


def adapt_rof(vertices: ArrayLike, triangles: ArrayLike, g: DataFunction, alpha: float, *,
              boundary_value: float | BoundaryFunction | None = None, max_vertices: int = 10000,
              estimator: Literal["jump", "gap", "gap-global", "gap-local"] = "jump", bulk: float = 0.5,
              tolerance: float = 1e-3, max_iterations: int = 500) -> Iterator[AdaptiveLevel]:
    """Solve, estimate, mark and refine, level by level.

    Parameters
    ----------
    vertices, triangles : array
        The first mesh, as for `solve_rof`. Two triangles will do.
    g : callable
        The data: takes arrays of x and y, and returns an array. It may jump. It is sampled at 64 points of
        each triangle or more, and at 2^18 in all or more.
    alpha, boundary_value, tolerance, max_iterations
        As for `solve_rof`, on each level.
    max_vertices : int
        The last level is the finest with at most so many.
    estimator : {"jump", "gap", "gap-global", "gap-local"}
        "jump" gives the best meshes. "gap" is the paper's, which also solves with P1 elements, and asks
        `boundary_value` for vertices too. The other two scale its dual field, which makes it a true bound.
    bulk : float
        The fewest triangles that hold this share of the sum of the indicators are refined.

    Returns
    -------
    iterator of AdaptiveLevel
        The first level is solved at once, and each of the others when it is asked for.

    Warns
    -----
    ConvergenceWarning
        If the tolerance was not reached on a level.
    """
    if not callable(g):
        raise TypeError(f"g must be a function of x and y, not {type(g).__name__}: solve_rof takes an array")
    options = {"alpha": alpha, "max_vertices": max_vertices, "estimator": estimator, "bulk": bulk,
               "tolerance": tolerance, "max_iterations": max_iterations}

    def values_at(points: bytearray) -> NDArray[np.float64]:
        x, y = np.frombuffer(points).reshape(-1, 2).T.copy()
        values = numeric_array("what g returns", g(x, y), "biuf")
        if values.shape not in ((), x.shape):
            raise ValueError(f"g returned the shape {values.shape} for x and y of the shape {x.shape}")
        return np.array(np.broadcast_to(values, x.shape), np.float64)

    def solve(mesh: dict[str, Any]) -> AdaptiveLevel:
        record = with_arrays(_core.solve_level(mesh | options, values_at, boundary_function(boundary_value)))
        return AdaptiveLevel(solution=solution_from(record.pop("solution"), max_iterations), **record)

    def levels_from(level: AdaptiveLevel) -> Iterator[AdaptiveLevel]:
        while len(level.marked):
            # Before the caller can change the level's arrays.
            finer = mesh_record(*refine_mesh(level.vertices, level.triangles, level.marked)[:2])
            yield level
            level = solve(finer)
        yield level

    return levels_from(solve(mesh_record(vertices, triangles)))
