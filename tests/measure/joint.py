#!/usr/bin/python3
"""Prints a Markdown table of PSNR: --joint, told nothing, beside a tuned PCA and BM4D, given the true noise.

The scenes are generated. --cube adds a clean stack of bands, and --picture draws docs/joint.png. Needs numpy,
scipy, tifffile, matplotlib and the bm4d package, whose licence allows only non-commercial use; --without-bm4d
leaves it out.
"""
import argparse
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt
import tifffile
from scipy import ndimage, signal

Stack = npt.NDArray[np.float64]
SIDE = 64
MOST_BM4D_PLANES = 48  # more take it many minutes


@dataclass
class Case:
    name: str
    clean: Stack
    noisy: Stack
    sigma: Stack  # of each plane


def with_noise(name: str, clean: Stack, low: float, high: float) -> Case:
    """Each plane has a sigma between these shares of the range."""
    random = np.random.default_rng(1)
    sigma = np.ptp(clean) * random.uniform(low, high, (len(clean), 1, 1))
    return Case(name, clean, clean + sigma * random.standard_normal(clean.shape), sigma)


def leaves(random: np.random.Generator, side: int, kinds: int) -> npt.NDArray[np.int64]:
    """Overlapping discs of many sizes, each of one kind."""
    y, x = np.mgrid[:side, :side]
    labels = np.zeros((side, side), np.int64)
    for _ in range(side * side // 30):
        distance = np.hypot(y - random.uniform(0, side), x - random.uniform(0, side))
        inside = distance < 2 / random.uniform(0.1, 1)
        labels[inside] = random.integers(kinds)
    return labels


def cube() -> Case:
    """Six materials, each with a smooth spectrum and one narrow line."""
    random = np.random.default_rng(2)
    spectra = 1 + ndimage.gaussian_filter1d(random.standard_normal((48, 6)), 4, axis=0)
    spectra *= 1 - 0.5 * np.exp(-0.5 * (np.arange(48)[:, None] - random.uniform(4, 44, 6)) ** 2)
    clean = ndimage.gaussian_filter(spectra[:, leaves(random, SIDE, 6)], (0, 0.6, 0.6))
    return with_noise("48 bands", clean, 0.05, 0.15)


def cell_shapes() -> Stack:
    y, x = np.mgrid[:SIDE, :SIDE]
    centres = np.random.default_rng(3).uniform(6, SIDE - 6, (10, 2))
    return np.stack([ndimage.gaussian_filter(1.0 * (np.hypot(y - b, x - a) < 4), 0.8) for a, b in centres])


def calcium_movie() -> Case:
    random = np.random.default_rng(4)
    traces = signal.lfilter([1], [1, -0.8], random.random((10, 100)) < 0.03)
    clean = 1 + leaves(random, SIDE, 5) / 4 + np.einsum("nt,nyx->tyx", 1 + 4 * traces, cell_shapes())
    sigma = np.sqrt(clean.mean((1, 2), keepdims=True))
    return Case("100 frames of 2 photons", clean, random.poisson(clean).astype(np.float64), sigma)


def video() -> Case:
    """A camera that pans, and a square that crosses its view."""
    random = np.random.default_rng(5)
    scene = ndimage.gaussian_filter(leaves(random, 2 * SIDE, 20) / 19, 0.7)
    clean = np.stack([ndimage.shift(scene, (-0.8 * t, -2.3 * t), mode="mirror")[:SIDE, :SIDE]
                      for t in range(16)])
    for t, frame in enumerate(clean):
        frame[36:52, 3 * t:3 * t + 16] = scene[-16:, -16:]
    return with_noise("16 frames of a pan", clean, 0.08, 0.08)


def psnr(result: Stack, clean: Stack) -> float:
    return float(10 * np.log10(np.ptp(clean) ** 2 / np.mean((result - clean) ** 2)))


def tvdenoise(program: Path, noisy: Stack, *flags: str) -> Stack:
    with tempfile.TemporaryDirectory() as scratch:
        source, result = Path(scratch, "noisy.tif"), Path(scratch, "result.tif")
        tifffile.imwrite(source, noisy.astype(np.float32), photometric="minisblack")
        subprocess.run([program, source, result, "--quiet", *flags], check=True)
        return np.asarray(tifffile.imread(result), np.float64)


def tuned_pca(case: Case) -> float:
    rows = (case.noisy / case.sigma).reshape(len(case.noisy), -1)
    mean = rows.mean(1, keepdims=True)
    basis = np.linalg.eigh(np.cov(rows))[1][:, ::-1]
    fits = (mean + basis[:, :rank] @ (basis[:, :rank].T @ (rows - mean)) for rank in range(1, len(rows) + 1))
    return max(psnr(case.sigma * fit.reshape(case.noisy.shape), case.clean) for fit in fits)


def bm4d_package(case: Case) -> float:
    """It takes one sigma, so it gets the better of the planes as they are and scaled to equal noise."""
    import bm4d  # type: ignore[import]
    scales = [case.sigma] if np.ptp(case.sigma) == 0 else [case.sigma, np.sqrt(np.mean(case.sigma ** 2))]
    return max(psnr(scale * bm4d.bm4d(case.noisy / scale, 1.0), case.clean) for scale in scales)


def draw(program: Path, path: Path) -> None:
    from matplotlib import figure  # type: ignore[import]
    from PIL import Image  # type: ignore[import]
    movie, bands = calcium_movie(), cube()
    joined_movie, joined_bands = (tvdenoise(program, case.noisy, "--joint") for case in (movie, bands))
    page = figure.Figure(figsize=(9, 4.6), dpi=100, layout="constrained")
    axes = page.subplots(2, 3, gridspec_kw={"width_ratios": (1, 1.6, 1.6)})
    y, x = np.unravel_index(movie.clean.std(0).argmax(), (SIDE, SIDE))
    frame = movie.clean[:, y, x].argmax()
    for row, name, frames, spectra in zip(axes, ("Input", "--joint"), (movie.noisy, joined_movie),
                                          (bands.noisy, joined_bands)):
        row[0].imshow(frames[frame], cmap="gray", vmin=0, vmax=8, interpolation="nearest")
        row[0].set(xticks=[], yticks=[], ylabel=name)
        for plot, found, truth in ((row[1], frames, movie.clean), (row[2], spectra, bands.clean)):
            plot.plot(truth[:, y, x], color="0.7", linewidth=3, label="truth")
            plot.plot(found[:, y, x], color="C0", linewidth=1)
    for column, title in enumerate(("A frame", "One pixel in time, in photons", "One pixel's spectrum")):
        axes[0, column].set_title(title, fontsize=10)
        if column:
            axes[1, column].set_ylim(axes[0, column].get_ylim())
    axes[1, 1].legend(frameon=False)
    page.savefig(path)
    Image.open(path).convert("RGB").quantize(64).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/tvdenoise"))
    parser.add_argument("--cube", type=Path, help="a TIFF stack; 64 x 64 pixels of it get noise added")
    parser.add_argument("--picture", type=Path)
    parser.add_argument("--without-bm4d", action="store_true")
    args = parser.parse_args()
    cases = [cube(), calcium_movie(), video()]
    if args.cube:
        clean = tifffile.imread(args.cube)[:, :SIDE, :SIDE].astype(np.float64)
        cases += [with_noise(f"{args.cube.stem}, strong noise", clean, 0.1, 0.1),
                  with_noise(f"{args.cube.stem}, faint noise", clean, 0.01, 0.01)]
    print("| Stack | Input | Plane by plane | `--joint` | `--joint --texture` | PCA | BM4D |")
    print("|---" * 7 + "|")
    for case in cases:
        ours = (tvdenoise(args.program, case.noisy, *flags)
                for flags in ((), ("--joint",), ("--joint", "--texture")))
        figures = [*(psnr(result, case.clean) for result in (case.noisy, *ours)), tuned_pca(case)]
        if not args.without_bm4d and len(case.clean) <= MOST_BM4D_PLANES:
            figures.append(bm4d_package(case))
        print(f"| {case.name} | " + " | ".join(f"{figure:.1f}" for figure in figures) + " |", flush=True)
    if args.picture:
        draw(args.program, args.picture)


if __name__ == "__main__":
    main()
