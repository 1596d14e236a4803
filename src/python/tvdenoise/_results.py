"""What a call reports beside the samples."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Settings:
    """The model for one grey image, one colour image or one band. It can be pickled.

    Attributes
    ----------
    alpha, sigma, chroma_sigma, chroma_weight, edge_weight, gain, offset, effort, trend, texture_strength
        As the keywords of `denoise`. None where they do not apply.
    noise_curve : tuple of (float, float)
        Sample values, and the noise at each as a multiple of sigma. Empty for uniform white noise.
    noise_uneven : bool
        The noise also varies with position. That factor is measured on each image.
    noise_spectrum, noise_chroma_spectrum : tuple of float
        The noise's amplitude from coarse to fine, as a share of sigma. Empty for white noise.
    follow_noise : bool
        They were chosen for a stack, and the smoothing follows each plane's own noise.
    blend, chroma_blend : tuple of (str, float)
    give_back, coupling : float
        As the keywords of `denoise`.
    noise_directions, noise_chroma_directions : tuple of float
        Factors on the spectrum for 15 bands of frequency and direction. Empty if all directions are alike.
    noise_depth_correlation : tuple of float
        In a volume, of the noise between planes that are 1 to 6 apart. Empty if there is none.
    """

    alpha: float | None = None
    sigma: float | None = None
    chroma_sigma: float | None = None
    chroma_weight: float | None = None
    edge_weight: float | None = None
    gain: float | None = None
    offset: float | None = None
    effort: int | None = None
    trend: float | None = None
    texture_strength: float | None = None
    noise_curve: tuple[tuple[float, float], ...] = ()
    noise_uneven: bool = False
    noise_spectrum: tuple[float, ...] = ()
    noise_chroma_spectrum: tuple[float, ...] = ()
    follow_noise: bool = False
    blend: tuple[tuple[str, float], ...] = ()
    chroma_blend: tuple[tuple[str, float], ...] = ()
    give_back: float | None = None
    coupling: float | None = None
    noise_directions: tuple[float, ...] = ()
    noise_chroma_directions: tuple[float, ...] = ()
    noise_depth_correlation: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class ImageMesh:
    """The final mesh of the first band, and the solution on it.

    Attributes
    ----------
    vertices : (V, 2) ndarray
        x and y, in pixels from the top left corner of the image.
    triangles : (T, 3) ndarray
        Indices of vertices.
    side_values : (T, 3, channels) ndarray
        The solution in sample values, at the midpoint of the side opposite each corner.
    indicators : (T,) ndarray
        The squared error indicator of each triangle, in intensities.
    """

    vertices: NDArray[np.float32]
    triangles: NDArray[np.intc]
    side_values: NDArray[np.float32]
    indicators: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Summary:
    """How a call went.

    Attributes
    ----------
    settings : tuple of Settings
        What was used: one entry for a grey or colour image, one for each independent band. Passed as
        `settings`, it reproduces the result, except with `joint` or `merge`.
    noise : str
        The kind of noise that was assumed.
    noise_found : tuple of str
        What the noise was found to be, in words, for each entry of `settings`.
    triangles : int
        Of the final mesh; for a volume, its tetrahedra.
    iterations : int
        Of the longest solve.
    converged : bool
        False if `max_iterations` stopped a solve.
    error_bound : float
        Guaranteed RMS distance, in intensities, from the exact discrete minimiser. It describes what
        `certified` says, and is NaN where there is no bound, as with `psf`.
    removed : float
        RMS of the input less the output, in sample values.
    oversmoothed : bool
        A given `alpha` removed far more than the noise.
    seconds : float
        The time taken.
    warnings : tuple of (str, str)
        What is doubtful about the input, and the keyword that helps.
    edges : ndarray of bool, or None
        The detected jump set, with `keep_edges`.
    noise_map : ndarray or None
        Sigma for each sample, with `keep_noise`.
    mesh : ImageMesh or None
        With `keep_mesh`.
    advice : tuple of (str, str)
        The result is right, but each of these keywords would clearly improve it: why, and which.
    certified : str
        What `error_bound` is a bound for.
    joined : str
        With `joint` or `merge`: what was joined, such as "120 frames".
    rank : int
        The most components that those shared; 0 if they were only aligned.
    """

    settings: tuple[Settings, ...]
    noise: str
    noise_found: tuple[str, ...]
    triangles: int
    iterations: int
    converged: bool
    error_bound: float
    removed: float
    oversmoothed: bool
    seconds: float
    warnings: tuple[tuple[str, str], ...]
    edges: NDArray[np.bool_] | None
    noise_map: NDArray[np.float32] | None
    mesh: ImageMesh | None
    advice: tuple[tuple[str, str], ...] = ()
    certified: str = ""
    joined: str = ""
    rank: int = 0


def _frozen(value: Any) -> Any:
    items = list(value.items()) if isinstance(value, dict) else value
    return tuple(map(_frozen, items)) if isinstance(items, list) else value


def _fields(record: dict[str, Any]) -> dict[str, Any]:
    return {name: _frozen(value) for name, value in record.items()}


def settings_from(records: list[dict[str, Any]]) -> tuple[Settings, ...]:
    return tuple(Settings(**_fields(record)) for record in records)


def record_of(band: Settings) -> dict[str, Any]:
    return asdict(band) | {"blend": dict(band.blend), "chroma_blend": dict(band.chroma_blend)}


def _mesh_from(record: dict[str, bytearray]) -> ImageMesh | None:
    triangles = np.frombuffer(record["triangles"], np.intc).reshape(-1, 3)
    if not len(triangles):
        return None
    return ImageMesh(np.frombuffer(record["vertices"], np.float32).reshape(-1, 2), triangles,
                     np.frombuffer(record["side_values"], np.float32).reshape(len(triangles), 3, -1),
                     np.frombuffer(record["indicators"], np.float32))


def summary_from(record: dict[str, Any]) -> Summary:
    fields = _fields(record)
    fields.update(settings=settings_from(record["settings"]), mesh=_mesh_from(record["mesh"]),
                  edges=None if record["edges"] is None else record["edges"][..., 0] > 0)
    return Summary(**fields)
