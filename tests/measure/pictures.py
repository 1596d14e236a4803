#!/usr/bin/python3
"""Draws the README's pictures of a photograph, of cells and of a volume. Needs what speed.py needs."""
import argparse
import tempfile
from pathlib import Path

import numpy as np
import skimage.io
import tifffile
from scipy import ndimage

from speed import Image, Program

ROOT = Path(__file__).resolve().parents[2]


def denoised(program: Program, noisy: Image, *flags: str) -> Image:
    tifffile.imwrite(program.source, noisy, photometric="rgb" if noisy.shape[-1] == 3 else "minisblack")
    program.run(program.source, program.result, *flags)
    return np.asarray(tifffile.imread(program.result), np.float32)


def draw(name: str, panels: list[Image]) -> None:
    """Side by side, enlarged twice."""
    gap = np.ones_like(panels[0][:, :2])
    sheet = np.hstack([part for panel in panels for part in (gap, panel)][1:])
    samples = np.rint(255 * sheet.clip(0, 1)).astype(np.uint8)
    skimage.io.imsave(ROOT / "docs" / name, samples.repeat(2, 0).repeat(2, 1))


def blobs(random: np.random.Generator, shape: tuple[int, ...], width: float, above: float) -> Image:
    field = ndimage.gaussian_filter(random.standard_normal(shape), width)
    return np.asarray(ndimage.gaussian_filter(1.0 * (field > above * field.std()), 0.8), np.float32)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    random = np.random.default_rng(2)
    with tempfile.TemporaryDirectory() as scratch:
        program = Program(parser.parse_args().build, Path(scratch))
        photograph = (skimage.io.imread(ROOT / "images/astronaut_noisy.png") / 255).astype(np.float32)
        panels = [photograph, denoised(program, photograph), denoised(program, photograph, "--texture")]
        draw("tv_and_texture.png", [panel[10:130, 50:180] for panel in panels])

        cells = blobs(random, (256, 256), 7, 0.7) * (0.3 + 0.7 * blobs(random, (256, 256), 1.5, 1.2)) + 0.04
        counts = (random.poisson(12 * cells) / 12).astype(np.float32)
        draw("cells.png", [panel[:100, :130] for panel in (counts, denoised(program, counts), cells)])

        pores = 0.7 - 0.4 * blobs(random, (100, 48, 130), 3.5, 0.6)
        scan = random.normal(pores, 0.25).astype(np.float32)
        draw("volume.png", [volume[:, 24] for volume in
                            (scan, denoised(program, scan), denoised(program, scan, "--volume"))])


if __name__ == "__main__":
    main()
