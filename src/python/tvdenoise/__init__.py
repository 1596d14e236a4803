"""Total-variation denoising of images and volumes with finite elements.

`denoise` is the main call: it takes a NumPy, Dask or xarray array and chooses its own settings.
`denoise_tv_chambolle` stands in for scikit-image's function, and `denoise_ome_zarr` takes whole stores.
`solve_rof` and `adapt_rof` work on any triangulation.
"""

from ._adaptive import AdaptiveLevel, adapt_rof, refine_mesh
from ._core import version as __version__
from ._denoise import choose_settings, denoise, denoise_with_summary
from ._finite_elements import MeshSolution, solve_rof
from ._ome_zarr import denoise_ome_zarr
from ._results import ImageMesh, Settings, Summary
from ._scikit_image import denoise_tv_chambolle
from ._warnings import ConvergenceWarning, DenoiseWarning

__all__ = [
    "AdaptiveLevel",
    "ConvergenceWarning",
    "DenoiseWarning",
    "ImageMesh",
    "MeshSolution",
    "Settings",
    "Summary",
    "__version__",
    "adapt_rof",
    "choose_settings",
    "denoise",
    "denoise_ome_zarr",
    "denoise_tv_chambolle",
    "denoise_with_summary",
    "refine_mesh",
    "solve_rof",
]
