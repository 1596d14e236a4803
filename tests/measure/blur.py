#!/usr/bin/python3
"""Prints the tables of docs/blur.md, and with --pictures draws its two pictures.

The scenes are the project's images and generated ones. Needs scikit-image, tifffile and the algotom package.
"""
import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import numpy.typing as npt
import tifffile
from scipy import ndimage, signal
from skimage import data, io, restoration, transform

Array = npt.NDArray[np.float64]
ROOT = Path(__file__).resolve().parents[2]
PATTERNS_ONLY = ("--alpha", "1e9")


def tvdenoise(program: Path, image: Array, *flags: str, psf: Array | None = None) -> Array:
    with tempfile.TemporaryDirectory() as scratch:
        source, result, kernel = (Path(scratch, name) for name in ("in.tif", "out.tif", "psf.tif"))
        tifffile.imwrite(source, image.astype("f4"), photometric="minisblack")
        if psf is not None:
            tifffile.imwrite(kernel, psf.astype("f4"), photometric="minisblack")
            flags += ("--psf", str(kernel))
        subprocess.run([program, source, result, "--quiet", *flags], check=True)
        return np.asarray(tifffile.imread(result), float)


def psnr(image: Array, clean: Array) -> float:
    return float(10 * np.log10(np.ptp(clean) ** 2 / np.mean((image - clean) ** 2)))


def photograph(name: str) -> Array:
    return np.atleast_3d(io.imread(ROOT / "images" / f"{name}.png") / 255).mean(2)


def gaussian(width: float) -> Array:
    line = signal.windows.gaussian(2 * int(4 * width) + 1, width)
    return np.asarray(np.outer(line, line) / line.sum() ** 2)


def shake() -> Array:
    time = np.linspace(-1, 1, 400)
    path = np.histogram2d(6 * np.sin(2.4 * time), 7 * time ** 2 + 3 * time - 3, 19, [(-9.5, 9.5)] * 2)[0]
    return np.asarray(ndimage.gaussian_filter(path, 0.5) / path.sum())


def spots(rng: np.random.Generator, share: float, width: float) -> Array:
    field = ndimage.gaussian_filter((rng.random((200, 200)) < share) * rng.uniform(0.3, 1, (200, 200)), width)
    return np.asarray(field / field.max())


def tuned_rivals(clean: Array, seen: Array, psf: Array) -> list[Array]:
    """Wiener's filter and Richardson-Lucy, each at its best. Both get a padded picture, against ringing."""
    def padded(restore, values):
        wide = np.pad(seen, 48, "edge")
        taper = ndimage.gaussian_filter(np.pad(np.ones(np.add(seen.shape, 48)), 24), 8)
        wide = np.maximum(taper * wide + (1 - taper) * wide.mean(), 1e-6)
        results = (restore(wide, psf, value, clip=False)[48:-48, 48:-48] for value in values)
        return max(results, key=lambda result: psnr(result, clean))

    return [padded(restoration.wiener, np.geomspace(1e-4, 10, 21)),
            padded(restoration.richardson_lucy, (3, 6, 12, 25, 50, 100, 200))]


def blur_table(program: Path) -> list[Array]:
    rng = np.random.default_rng(0)
    cases = [("`camera`, shaken, noise of 1%", photograph("camera"), shake(), 0.01),
             ("`astronaut`, shaken, 3%", photograph("astronaut"), shake(), 0.03),
             ("`astronaut`, Gaussian of 2, 1%", photograph("astronaut"), gaussian(2), 0.01),
             ("Soft blobs, up to 60 photons", 1 + 60 * spots(rng, 0.002, 4), gaussian(2.5), 0),
             ("Stars, up to 2000 photons", 2 + 2000 * spots(rng, 0.002, 0.7), gaussian(2), 0)]
    print("| Scene | Input | Wiener | Richardson-Lucy | `--psf` | with `--adaptive` | with `--texture` |")
    print("|---" * 7 + "|")
    rows = []
    for name, scene, psf, sigma in cases:
        reach = len(psf) // 2
        clean, mean = scene[reach:-reach, reach:-reach], signal.fftconvolve(scene, psf, "valid")
        seen = mean + rng.normal(0, sigma, mean.shape) if sigma else rng.poisson(mean).astype(float)
        ours = [tvdenoise(program, seen, flag, psf=psf) for flag in ("--uniform", "--adaptive", "--texture")]
        rows.append([seen, *tuned_rivals(clean, seen, psf), *ours])
        print(f"| {name} |", " | ".join(f"{psnr(image, clean):.1f}" for image in rows[-1]), "|", flush=True)
    return [rows[0][k] for k in (0, 2, 3, 5)]


def pattern_pictures(program: Path) -> list[Array]:
    rng = np.random.default_rng(0)
    upright = ndimage.gaussian_filter(rng.normal(0, 0.6, (400, 400)), (40, 0.8))
    curtains = ndimage.rotate(upright, 20, reshape=False)
    striped = photograph("camera") + curtains[72:328, 72:328] + rng.normal(0, 0.02, (256, 256))
    radius = np.hypot(*(np.mgrid[:256, :256] - 127.5))
    rings = np.interp(radius, np.arange(190), rng.normal(0, 0.08, 190) * (rng.random(190) < 0.3))
    phantom = 0.2 + transform.resize(data.shepp_logan_phantom(), (256, 256))
    ringed = phantom + rings + rng.normal(0, 0.02, (256, 256))
    return [striped, tvdenoise(program, striped, "--destripe"), ringed, tvdenoise(program, ringed, "--rings")]


def sinogram_table(program: Path, real: Array) -> None:
    from algotom.prep import removal

    def stripes(image: Array) -> float:
        return float(np.std(image.mean(0) - ndimage.median_filter(image.mean(0), 7)))

    rng = np.random.default_rng(0)
    phantom = transform.resize(data.shepp_logan_phantom(), (256, 256))
    clean = np.exp(-transform.radon(phantom, np.arange(360) / 2).T / 50) + rng.normal(0, 0.005, (360, 256))
    striped = clean * (1 + rng.normal(0, 0.02, 256) * (rng.random(256) < 0.3))
    methods = {"None": lambda image: image,
               "`--destripe`": lambda image: tvdenoise(program, image, "--destripe", *PATTERNS_ONLY),
               "algotom's `remove_all_stripe`": removal.remove_all_stripe,
               "algotom's `remove_stripe_based_sorting`": removal.remove_stripe_based_sorting}
    print("\n| Method | Real: stripes left | Real: broad features moved | Generated: PSNR |")
    print("|---|---|---|---|")
    for name, method in methods.items():
        result = method(real.copy())
        moved = np.std(ndimage.gaussian_filter(result - real, 6)) / np.std(real)
        print(f"| {name} | {stripes(result) / stripes(real):.0%} | {moved:.1%} |",
              f"{psnr(method(striped.copy()), clean):.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build/tvdenoise")
    parser.add_argument("--sinogram", type=Path, help="a real one, as TIFF, with the detector along the rows")
    parser.add_argument("--pictures", type=Path, help="the folder to draw into")
    args = parser.parse_args()
    panels = {"deblurred": blur_table(args.program)}
    if args.sinogram:
        sinogram_table(args.program, tifffile.imread(args.sinogram).astype(float))
    if args.pictures:
        panels["patterns"] = pattern_pictures(args.program)
        for name, images in panels.items():
            row = np.hstack([np.pad(image, ((0, 0), (0, 4)), constant_values=1) for image in images])[:, :-4]
            io.imsave(args.pictures / f"{name}.png", np.rint(255 * np.clip(row, 0, 1)).astype("u1"))


if __name__ == "__main__":
    main()
