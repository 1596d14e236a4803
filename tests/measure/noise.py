#!/usr/bin/python3
"""Prints the manual's tables on kinds of noise and on point sources, and draws its sheet of pictures.

The scenes are scikit-image's sample photographs. Needs numpy, scipy, scikit-image, tifffile and Pillow.
"""
import argparse
import io
import json
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage
from skimage import color, data, transform
from skimage.restoration import denoise_tv_chambolle

Array = NDArray[np.float64]
Pair = tuple[Array, Array]
SIDE = 320
STAR_DRAWS = 10  # The choices differ a little on each, and faint stars feel that.
Y, X = np.mgrid[:SIDE, :SIDE] / SIDE - 0.5
random = np.random.default_rng(0)


def white(sigma: float | Array = 1.0) -> Array:
    return sigma * random.standard_normal((SIDE, SIDE))


def grain(width: float | tuple[float, float]) -> Array:
    noise = ndimage.gaussian_filter(white(), width)
    return noise / noise.std()


def added(noise: Callable[[Array], Array]) -> Callable[[Array], Pair]:
    return lambda scene: (scene, scene + noise(scene))


def photons(peak: float) -> Callable[[Array], Pair]:
    return lambda scene: (scene, random.poisson(peak * scene) / peak)


def speckle(looks: int) -> Callable[[Array], Pair]:
    return lambda scene: (scene ** 2, scene ** 2 * random.gamma(looks, 1 / looks, scene.shape))


def ultrasound(scene: Array) -> Pair:
    envelope = np.hypot(grain((0.8, 1.5)), grain((0.8, 1.5)))
    return scene, scene * envelope / envelope.mean()


def magnitude(scene: Array) -> Pair:
    scene = np.where(np.hypot(Y, X) < 0.45, scene, 0)
    return scene, np.hypot(scene + white(0.06), white(0.06))


def enlarged(scene: Array) -> Pair:
    small = scene[SIDE // 4:-SIDE // 4, SIDE // 4:-SIDE // 4]
    return ndimage.zoom(small, 2), ndimage.zoom(small + white(0.05)[::2, ::2], 2)


def jpeg(scene: Array) -> Pair:
    file = io.BytesIO()
    Image.fromarray(np.clip(255 * (scene + white(0.06)), 0, 255).astype("u1")).save(file, "JPEG", quality=60)
    return scene, np.asarray(Image.open(file)) / 255


def electron_multiplied(scene: Array) -> Pair:
    electrons = random.poisson(15 * scene)
    return scene, np.where(electrons > 0, random.gamma(np.maximum(electrons, 1)), 0) / 15 + white(0.01)


def back_projected(scene: Array) -> Pair:
    scene = np.where(np.hypot(Y, X) < 0.48, scene, 0)
    angles = np.arange(0, 180, 0.5)
    lines = transform.radon(scene, angles) * 3 / SIDE
    measured = -np.log(np.maximum(random.poisson(2e4 * np.exp(-lines)), 1) / 2e4)
    return scene, scene + transform.iradon(measured - lines, angles) * SIDE / 3


def dithered(scene: Array) -> Pair:
    palette = Image.new("P", (1, 1))
    palette.putpalette([level for level in range(0, 256, 51) for _ in range(3)])
    picture = Image.fromarray((255 * scene).astype("u1")).convert("RGB").quantize(palette=palette)
    return scene, np.asarray(picture.convert("L")) / 255


def impulses(scene: Array) -> Pair:
    hit = random.random(scene.shape)
    return scene, np.where(hit < 0.05, hit < 0.025, np.clip(scene + white(0.02), 0, 1))


KINDS: dict[str, tuple[Callable[[Array], Pair], list[str]]] = {
    "White, sigma 0.1": (added(lambda scene: white(0.1)), []),
    "Photons, 20 at white": (photons(20), []),
    "Photons, 2 at white": (photons(2), []),
    "Radar, 4 looks": (speckle(4), []),
    "Radar, 1 look": (speckle(1), []),
    "Ultrasound": (ultrasound, []),
    "MR magnitude": (magnitude, []),
    "Vignetting": (added(lambda scene: white(0.02 + 0.2 * (X * X + Y * Y))), []),
    "Stitched tiles": (added(lambda scene: white(np.where((X > 0.07) ^ (Y > -0.1), 0.09, 0.025))), []),
    "Enlarged twice": (enlarged, []),
    "Noise, then JPEG 60": (jpeg, []),
    "Salt and pepper": (impulses, ["--despike"]),
    "EMCCD": (electron_multiplied, []),
    "sCMOS read noise": (added(lambda scene: white(0.04 * random.lognormal(0, 0.5, scene.shape))), []),
    "CT back-projection": (back_projected, []),
    "Film grain": (added(lambda scene: 0.1 * np.sqrt(scene * (1 - scene)) * grain(0.7)), []),
    "Dithering": (dithered, []),
    "Row banding": (added(lambda scene: white(0.04) + white(0.03)[:, :1]), []),
}


def denoise(program: Path, noisy: Array, flags: list[str]) -> tuple[Array, list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        source, result, report = (Path(scratch, name) for name in ("in.tif", "out.tif", "report.json"))
        tifffile.imwrite(source, noisy.astype("f4"))
        subprocess.run([program, source, result, "--report", report, *flags], check=True, capture_output=True)
        return np.asarray(tifffile.imread(result), float), json.loads(report.read_text())["warnings"]


def psnr(image: Array, clean: Array) -> float:
    return float(-10 * np.log10(np.mean((image - clean) ** 2)))


def tuned_scikit_image(clean: Array, noisy: Array) -> float:
    sigma = np.std(noisy - clean)
    return max(psnr(denoise_tv_chambolle(noisy.astype("f4"), share * sigma), clean)
               for share in (0.4, 0.6, 0.9, 1.3, 2, 3, 4.5))


def draw_sheet(panels: list[tuple[str, Array, Array]], path: Path) -> None:
    side, columns, caption = 140, 3, 14
    sheet = Image.new("L", (columns * (2 * side + 8), -(-len(panels) // columns) * (side + caption + 4)), 255)
    for k, (name, noisy, result) in enumerate(panels):
        left, top = k % columns * (2 * side + 8), k // columns * (side + caption + 4)
        ImageDraw.Draw(sheet).text((left, top + 1), name, fill=0)
        both = np.hstack([image[40:40 + side, 80:80 + side] for image in (noisy, result)])
        sheet.paste(Image.fromarray((255 * np.clip(both, 0, 1)).astype("u1")), (left, top + caption))
    sheet.save(path, optimize=True)


def print_kinds(program: Path, sheet: Path | None) -> None:
    photographs = (color.rgb2gray(data.astronaut())[:SIDE, 90:], color.rgb2gray(data.coffee())[40:, 130:])
    scenes = [0.03 + 0.94 * photograph[:SIDE, :SIDE] for photograph in photographs]
    print("| Noise | Input | Tuned scikit-image | `tvdenoise` | `--texture` | Warnings |")
    print("|---" * 6 + "|")
    panels = []
    for name, (spoil, flags) in KINDS.items():
        scores, warnings = [], []
        for scene in scenes:
            clean, noisy = spoil(scene)
            result, warned = denoise(program, noisy, flags)
            textured, _ = denoise(program, noisy, [*flags, "--texture"])
            scores.append([psnr(noisy, clean), tuned_scikit_image(clean, noisy), psnr(result, clean),
                           psnr(textured, clean)])
            warnings += warned
            if scene is scenes[0]:
                panels.append((" ".join([name, *flags]), noisy, result))
        figures = " | ".join(f"{score:.1f}" for score in np.mean(scores, axis=0))
        label = ", ".join([name, *(f"`{flag}`" for flag in flags)])
        print(f"| {label} | {figures} | {len(warnings)} |", flush=True)
    if sheet:
        draw_sheet(panels, sheet)


def print_point_sources(program: Path) -> None:
    """Gaussian stars of width 1.3 pixels on a flat sky; the flux is summed within 4 pixels."""
    peaks, spacing = (2, 3, 5, 10, 30), 32
    rows, columns = np.mgrid[:20 * spacing, :20 * spacing]
    distance = np.hypot(rows % spacing - spacing / 2, columns % spacing - spacing / 2)
    kind = (rows // spacing + 2 * (columns // spacing)) % len(peaks)
    stars = np.take(peaks, kind) * np.exp(-0.5 * (distance / 1.3) ** 2)
    draws = stars + random.standard_normal((STAR_DRAWS, *stars.shape))
    print("| Peak over sigma |", " | ".join(map(str, peaks)), "|\n" + "|---" * (len(peaks) + 1) + "|")
    for flags in ([], ["--adaptive"], ["--texture"], ["--strength", "0.5"], ["--trend", "1"]):
        result = np.mean([denoise(program, noisy, flags)[0] for noisy in draws], axis=0)
        result -= result[distance > 10].mean()
        apertures = [(kind == k) & (distance < 4) for k in range(len(peaks))]
        kept = " | ".join(f"{result[aperture].sum() / stars[aperture].sum():.0%}" for aperture in apertures)
        print(f"| `{' '.join(flags)}` |" if flags else "| No flags |", kept, "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("build/tvdenoise"), help="default: %(default)s")
    parser.add_argument("--sheet", type=Path, help="where to draw a detail of each kind, before and after")
    arguments = parser.parse_args()
    print_kinds(arguments.binary.resolve(), arguments.sheet)
    print()
    print_point_sources(arguments.binary.resolve())


if __name__ == "__main__":
    main()
