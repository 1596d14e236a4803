import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tvdenoise import ConvergenceWarning, adapt_rof, refine_mesh, solve_rof


def square(cells):
    """The vertices and triangles of (-1, 1)^2, and the triangles' centroids."""
    line = np.linspace(-1, 1, cells + 1)
    vertices = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    corner = np.arange(len(vertices)).reshape(cells + 1, -1)[:-1, :-1].reshape(-1, 1)
    triangles = np.concatenate([corner + [0, 1, cells + 2], corner + [0, cells + 1, cells + 2]])
    return vertices, triangles, vertices[triangles].mean(axis=1)


VERTICES, TRIANGLES, CENTROIDS = square(16)
STEP = np.sign(CENTROIDS[:, 0])


def test_a_step_loses_one_over_alpha():
    solution = solve_rof(np.asfortranarray(VERTICES), TRIANGLES.astype(">u2"), STEP, 10, tolerance=1e-4)
    means = solution.side_values.mean(axis=1)
    assert solution.converged and solution.error_bound <= 2e-4
    assert_allclose(np.mean(means * STEP), 0.9, atol=0.01)
    assert_allclose(solution.dual_divergence, 10 * (means - STEP), atol=1e-9)
    assert np.hypot(*solution.dual_mean.T).max() <= 1 + 1e-9
    assert abs(CENTROIDS[solution.indicators.argmax(), 0]) < 0.25


def test_boundary_values_pull_the_solution():
    def mean_with(boundary_value):
        solution = solve_rof(VERTICES, TRIANGLES, np.ones(len(STEP)), 10, boundary_value=boundary_value)
        return solution.side_values.mean()

    assert mean_with(None) == pytest.approx(1)
    assert mean_with(lambda x, y: 0 if x == -1 else None) == pytest.approx(0.95, abs=0.005)
    assert mean_with(0) == pytest.approx(0.8, abs=0.02)


def test_warns_when_it_stops_early():
    with pytest.warns(ConvergenceWarning, match="max_iterations"):
        assert not solve_rof(VERTICES, TRIANGLES, STEP, 10, max_iterations=1).converged


def test_a_tolerance_beyond_reach_gets_advice_that_helps():
    with pytest.warns(ConvergenceWarning, match="rounding") as caught:
        solve_rof(VERTICES, TRIANGLES, STEP, 10, tolerance=1e-10)
    advice = str(caught[0].message)
    assert "max_iterations" not in advice
    assert solve_rof(VERTICES, TRIANGLES, STEP, 10, tolerance=float(advice.split()[-1])).converged


@pytest.mark.parametrize("changes, error, named", [
    ({"vertices": VERTICES.T}, ValueError, "vertices"),
    ({"triangles": TRIANGLES * 1.0}, TypeError, "triangles"),
    ({"triangles": TRIANGLES + 2 ** 32}, ValueError, "triangles"),
    ({"triangles": TRIANGLES[[0, 0, 0]], "g": STEP[:3]}, ValueError, "conforming"),
    ({"g": STEP[1:]}, ValueError, "g has"),
    ({"alpha": 0}, ValueError, "alpha"),
    ({"tolerance": "fine"}, TypeError, "tolerance"),
    ({"boundary_value": lambda x, y: "zero"}, TypeError, "boundary_value"),
    ({"boundary_value": lambda x, y: 1 / 0}, ZeroDivisionError, "zero"),
])
def test_errors_name_the_argument(changes, error, named):
    with pytest.raises(error, match=named):
        solve_rof(**{"vertices": VERTICES, "triangles": TRIANGLES, "g": STEP, "alpha": 10} | changes)


def disc(x, y):
    return np.hypot(x + 0.3, y - 0.1) < 0.5


def areas_of(vertices, triangles):
    return np.abs(np.linalg.det(vertices[triangles[:, 1:]] - vertices[triangles[:, :1]])) / 2


@pytest.mark.parametrize("estimator, least_rate",
                         [("jump", 0.85), ("gap", 0.75), ("gap-global", 0.7), ("gap-local", 0.7)])
def test_adaptive_meshes_beat_the_rate_one_half(estimator, least_rate):
    sizes, errors = [], []
    first = square(1)[:2]
    for level in adapt_rof(*first, disc, 10, boundary_value=0, max_vertices=1500, estimator=estimator):
        means = level.solution.side_values.mean(axis=1)
        squares = level.g * (0.6 - means) ** 2 + (1 - level.g) * means ** 2
        if len(level.vertices) > 100:
            sizes.append(len(level.vertices))
            errors.append(np.sqrt(areas_of(level.vertices, level.triangles) @ squares))
    assert -2 * np.polyfit(np.log(sizes), np.log(errors), 1)[0] > least_rate


def test_ones_own_loop_can_repeat_adapt_rof():
    first, second = list(adapt_rof(VERTICES, TRIANGLES, disc, 10, max_vertices=500))[:2]
    marked = np.isin(np.arange(len(TRIANGLES)), first.marked)
    vertices, triangles, parents = refine_mesh(VERTICES, TRIANGLES, marked)
    assert_array_equal(solve_rof(vertices, triangles, second.g, 10).side_values, second.solution.side_values)
    assert_allclose(np.bincount(parents, areas_of(vertices, triangles)), areas_of(VERTICES, TRIANGLES))
    assert len(refine_mesh(VERTICES, TRIANGLES, [])[1]) == len(TRIANGLES)
    with pytest.raises(ValueError, match="marked"):
        refine_mesh(VERTICES, TRIANGLES, [len(TRIANGLES)])


def test_a_level_is_written_for_paraview(tmp_path):
    level = next(adapt_rof(VERTICES, TRIANGLES, disc, 10))
    level.write_vtu(tmp_path / "level.vtu")
    grid = pytest.importorskip("meshio").read(tmp_path / "level.vtu")
    corners = grid.cells[0].data
    assert_array_equal(grid.points[corners, :2], VERTICES[TRIANGLES])
    at_corners = grid.point_data["u_h"].ravel()[corners]
    at_sides = (at_corners.sum(1, keepdims=True) - at_corners) / 2
    assert_allclose(at_sides, level.solution.side_values, atol=1e-8)
    assert_allclose(grid.cell_data["indicator"][0].ravel(), level.indicators, rtol=1e-8)


@pytest.mark.parametrize("changes, error, named", [
    ({"g": STEP}, TypeError, "g must"),
    ({"g": lambda x, y: x[1:]}, ValueError, "g returned"),
    ({"g": lambda x, y: None}, TypeError, "g returns"),
    ({"g": lambda x, y: np.nan}, ValueError, "g is not finite"),
    ({"g": lambda x, y: 1 / 0}, ZeroDivisionError, "zero"),
    ({"estimator": "residual"}, ValueError, "estimator"),
    ({"max_vertices": 100}, ValueError, "max_vertices"),
    ({"bulk": 0}, ValueError, "bulk"),
])
def test_adapt_rof_raises_at_once(changes, error, named):
    with pytest.raises(error, match=named):
        adapt_rof(**{"vertices": VERTICES, "triangles": TRIANGLES, "g": disc, "alpha": 10} | changes)
