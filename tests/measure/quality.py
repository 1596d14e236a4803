#!/usr/bin/python3
"""Prints a Markdown table of mean PSNR: tvdenoise with no settings, beside peers tuned against the truth.

Give folders of clean images, to which seeded Gaussian noise is added, or with --pairs folders that hold a
noisy and a clean picture of each scene. Needs numpy, scipy, scikit-image, tifffile and OpenCV's cv2.
"""
import argparse
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import tifffile
from numpy.typing import NDArray
from skimage.restoration import denoise_tv_chambolle

Image = NDArray[np.float32]
MESHES = ("--uniform", "--graded", "--adaptive")
SUFFIXES = {".png", ".tif", ".tiff", ".jpg", ".jpeg", ".bmp", ".webp", ".pgm", ".ppm"}


class Pair(NamedTuple):
    clean: Image
    noisy: Image


def read_image(path: Path) -> Image:
    """Grey or RGB intensities from 0 to 1."""
    samples = cv2.imread(str(path), cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH)
    if samples is None:
        sys.exit(f"cannot read {path}")
    full_scale = np.iinfo(samples.dtype).max if samples.dtype.kind in "iu" else 1
    if samples.ndim == 3:
        samples = samples[..., 0] if (samples == samples[..., :1]).all() else samples[..., ::-1]
    return np.asarray(samples / full_scale, np.float32)


def images_in(folder: Path, ending: str = "") -> list[Path]:
    paths = [p for p in sorted(folder.glob("*")) if p.suffix.lower() in SUFFIXES and p.stem.endswith(ending)]
    if not paths:
        sys.exit(f"no images named *{ending}.* in {folder}")
    return paths


def with_added_noise(folder: Path, sigma: float) -> Iterator[Pair]:
    """The noise is neither clipped nor rounded, as in published comparisons."""
    for path in images_in(folder):
        clean = read_image(path)
        noise = np.random.default_rng(zlib.crc32(path.name.encode())).standard_normal(clean.shape)
        yield Pair(clean, np.asarray(clean + sigma / 255 * noise, np.float32))


def with_real_noise(folder: Path, noisy_ending: str, clean_ending: str) -> Iterator[Pair]:
    for path in images_in(folder, noisy_ending):
        clean = path.with_stem(path.stem.removesuffix(noisy_ending) + clean_ending)
        yield Pair(read_image(clean), read_image(path))


def mean_psnr(pairs: list[Pair], denoise: Callable[[Image], Image]) -> float:
    errors = [np.mean((np.clip(denoise(noisy), 0, 1) - clean) ** 2) for clean, noisy in pairs]
    return float(np.mean(-10 * np.log10(np.maximum(errors, 1e-10))))


def tuned_psnr(pairs: list[Pair], denoise: Callable[[float, Image], Image]) -> float:
    """The best mean PSNR of one setting for all the images, climbing from the noise level in steps of 15%."""
    noise = float(np.mean([np.std(noisy - clean) for clean, noisy in pairs]))
    start = 0.8 * noise
    best = mean_psnr(pairs, partial(denoise, start))
    for step in (1.15, 1 / 1.15):
        setting = start
        while (score := mean_psnr(pairs, partial(denoise, setting * step))) > best:
            best, setting = score, setting * step
        if setting != start:
            break
    return best


def scikit_image_tv(weight: float, noisy: Image) -> Image:
    return np.asarray(denoise_tv_chambolle(noisy, weight, channel_axis=-1 if noisy.ndim == 3 else None))


def non_local_means(strength: float, noisy: Image) -> Image:
    """OpenCV takes 8 bits, so the range is squeezed as far as needed to clip none of the noise."""
    lowest = min(0.0, float(noisy.min()))
    scale = 255 / (max(1.0, float(noisy.max())) - lowest)
    samples = np.rint((noisy - lowest) * scale).astype(np.uint8)
    return np.asarray(cv2.fastNlMeansDenoising(samples, None, strength * scale) / scale + lowest, np.float32)


def tvdenoise(program: Path, mesh: str, noisy: Image) -> Image:
    with tempfile.TemporaryDirectory() as scratch:
        source, result = Path(scratch, "noisy.tif"), Path(scratch, "result.tif")
        tifffile.imwrite(source, noisy, photometric="rgb" if noisy.ndim == 3 else "minisblack")
        subprocess.run([program, source, result, mesh, "--quiet"], check=True)
        return np.asarray(tifffile.imread(result), np.float32)


def print_row(name: str, noise: str, pairs: list[Pair], program: Path) -> None:
    scores = [mean_psnr(pairs, lambda noisy: noisy), tuned_psnr(pairs, scikit_image_tv),
              tuned_psnr(pairs, non_local_means)]
    scores += [mean_psnr(pairs, partial(tvdenoise, program, mesh)) for mesh in MESHES]
    print(f"| {name} ({len(pairs)}) | {noise} |", " | ".join(f"{s:.2f}" for s in scores), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--binary", type=Path, default=Path("build/tvdenoise"), help="default: %(default)s")
    parser.add_argument("--sigma", nargs="+", type=float, default=[25.0],
                        help="the noise to add, in grey levels of 255 (default: 25)")
    parser.add_argument("--pairs", nargs=2, metavar=("NOISY", "CLEAN"),
                        help="how the names of noisy and clean pictures end, such as _real _mean")
    arguments = parser.parse_args()
    if not arguments.binary.is_file():
        parser.error(f"{arguments.binary} does not exist; build it or give --binary")
    program = arguments.binary.resolve()

    columns = ["Images", "Noise", "Input", "scikit-image TV", "OpenCV NLM", *(f"`{m}`" for m in MESHES)]
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    for folder in arguments.folders:
        if arguments.pairs:
            print_row(folder.name, "real", list(with_real_noise(folder, *arguments.pairs)), program)
            continue
        for sigma in arguments.sigma:
            print_row(folder.name, f"{sigma:g}", list(with_added_noise(folder, sigma)), program)


if __name__ == "__main__":
    main()
