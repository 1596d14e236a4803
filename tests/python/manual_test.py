"""The `python` blocks of the manual are whole scripts. Those of a page run in order in one scratch folder."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile

from scenes import noisy, scene

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TOOLS = ROOT / "docs/python-tools.md"


def blocks_of(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def write_dng(path, mosaic):
    """A Bayer frame of 12 bits, with the least that LibRaw asks for."""
    identity = [part for value in np.eye(3, dtype=int).flat for part in (int(value), 1)]
    tags = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2)), (50706, "B", 4, (1, 4, 0, 0)),
            (50717, "I", 1, 4095), (50721, "2i", 9, identity), (50728, "2I", 3, (1,) * 6)]
    tifffile.imwrite(path, (4095 * mosaic.clip(0, 1)).astype("u2"), photometric="cfa", extratags=tags)


def run_blocks(page, folder):
    for number, block in enumerate(blocks_of(page), start=1):
        script = folder / f"block_{number}.py"
        script.write_text(block, encoding="utf-8")
        done = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True,
                              timeout=600)
        assert done.returncode == 0, done.stderr
        assert not re.search("(Denoise|Convergence)Warning", done.stderr), done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page) and page != TOOLS],
                         ids=lambda page: page.name)
def test_examples_run_without_warnings_of_ours(page, tmp_path):
    shutil.copytree(ROOT / "images", tmp_path / "images")
    run_blocks(page, tmp_path)


def test_the_recipes_for_other_tools_remove_noise(tmp_path):
    rawpy = pytest.importorskip("rawpy")
    from ome_zarr_test import CELLS, add_image, zarr
    add_image(zarr.open_group(tmp_path / "cells.zarr", mode="w"), CELLS)
    write_dng(tmp_path / "photo.dng", noisy(128, 160))
    write_dng(tmp_path / "truth.dng", scene(128, 160))
    run_blocks(TOOLS, tmp_path)

    def developed(name):
        with rawpy.imread(str(tmp_path / name)) as raw:
            return raw.postprocess(use_camera_wb=True, no_auto_bright=True, output_bps=16).astype("f8")

    truth = developed("truth.dng")
    error = tifffile.imread(tmp_path / "photo.tif") - truth
    assert error.std() < (developed("photo.dng") - truth).std() / 2
    clean = zarr.open_array(tmp_path / "clean.zarr/s0")[:]
    assert np.diff(clean.astype(int)).std() < np.diff(CELLS.astype(int)).std()
