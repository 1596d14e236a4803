#!/usr/bin/python3
"""Prints Markdown tables of tvdenoise's speed and memory, beside scikit-image's denoise_tv_chambolle.

Run it on an idle machine, after `./run --tests` has built everything. Needs numpy, scikit-image and tifffile.
"""
import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL.Image
import skimage.data
import skimage.io
import tifffile
from numpy.typing import NDArray
from skimage.restoration import denoise_tv_chambolle

Image = NDArray[np.float32]
MESHES = ("--uniform", "--graded", "--adaptive")
ALPHA = 10
SIGMA = 25 / 255


class Cost(NamedTuple):
    denoise_seconds: float
    process_seconds: float
    mebibytes: float


class Program:
    def __init__(self, build: Path, scratch: Path) -> None:
        self.build = build
        self.scratch = scratch
        self.source = scratch / "in.tif"
        self.result = scratch / "out.tif"

    def load(self, image: NDArray[np.generic]) -> None:
        tifffile.imwrite(self.source, image, photometric="rgb" if image.ndim == 3 else "minisblack")

    def run(self, source: Path, result: Path, *flags: object) -> Cost:
        report, usage = self.scratch / "report.json", self.scratch / "usage"
        report.unlink(missing_ok=True)
        command = [self.build / "tvdenoise", source, result, "--quiet", "--report", report, *flags]
        start = time.perf_counter()
        subprocess.run(["time", "-f", "%M", "-o", usage, *map(str, command)], check=True, capture_output=True)
        seconds = time.perf_counter() - start
        denoising = sum(json.loads(line)["denoise_seconds"] for line in report.read_text().splitlines())
        return Cost(denoising, seconds, int(usage.read_text()) / 1024)

    def seconds(self, runs: int, *flags: object) -> float:
        """The least denoise_seconds of some fresh processes on the loaded image."""
        return min(self.run(self.source, self.result, *flags).denoise_seconds for _ in range(runs))


def print_table(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    lines = ["| " + " | ".join(row) + " |" for row in (heads, ["---"] * len(heads), *rows)]
    print(f"### {title}\n", *lines, "", sep="\n", flush=True)


def with_noise(samples: NDArray[np.uint8]) -> Image:
    return np.asarray(samples / 255 + np.random.default_rng(0).normal(0, SIGMA, samples.shape), np.float32)


def mosaic(image: Image, rows: int, columns: int) -> NDArray[np.uint8]:
    padding = [(0, rows - image.shape[0]), (0, columns - image.shape[1])] + [(0, 0)] * (image.ndim - 2)
    return np.pad(np.round(255 * image.clip(0, 1)).astype(np.uint8), padding, "symmetric")


def levels_apart(first: Image, second: Image) -> float:
    return float(255 * np.sqrt(np.mean((first - second) ** 2)))


def least_seconds(runs: int, job: Callable[[], object]) -> float:
    def once() -> float:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start
    return min(once() for _ in range(runs))


def peer(image: Image, steps: int | None = None, weight: float = 1 / ALPHA) -> Image:
    limits = {} if steps is None else {"eps": 0, "max_num_iter": steps}
    return np.asarray(denoise_tv_chambolle(image, weight, **limits), np.float32)


def against_scikit_image(program: Program) -> None:
    # Freeing one large block makes glibc reuse smaller ones, which halves scikit-image's time at 512x512.
    np.ones(30_000_000, np.uint8)
    image = with_noise(skimage.data.camera())
    exact = peer(image, 4000)
    steps = 40
    while levels_apart(peer(image, steps), exact) > 0.5:
        steps += steps // 20
    program.load(image)
    errors = []
    for mesh in MESHES:
        results = []
        for tolerance in (0.5, 0.03):
            program.seconds(1, mesh, "--alpha", ALPHA, "--tolerance", tolerance)
            results.append(tifffile.imread(program.result))
        errors.append(levels_apart(*results))

    rows = []
    for tiles, runs in ((1, 9), (4, 3)):
        tiled = np.tile(image, (tiles, tiles))
        size = f"{tiled.shape[1]}×{tiled.shape[0]}"
        program.load(tiled)
        converged = least_seconds(runs // 3, partial(peer, tiled, steps))
        default = least_seconds(runs // 3, partial(peer, tiled))
        rows.append([size, f"scikit-image, {steps} steps", f"{converged * 1e3:.0f}", "1", "0.5", ""])
        rows.append([size, "scikit-image, its default stop", f"{default * 1e3:.0f}",
                     f"{converged / default:.1f}", f"{levels_apart(peer(image), exact):.1f}", ""])
        for mesh, error in zip(MESHES, errors):
            seconds = program.seconds(runs, mesh, "--alpha", ALPHA)
            alone = program.seconds(runs, mesh, "--alpha", ALPHA, "--threads", 1)
            rows.append([size, f"`{mesh}`", f"{seconds * 1e3:.0f}", f"{converged / seconds:.1f}",
                         f"{error:.2f}", f"{alone / seconds:.2f}"])
    print_table("Against scikit-image", ["Size", "Method", "ms", "Speed-up", "Error, levels",
                                         f"{len(os.sched_getaffinity(0))} threads over 1"], rows)


def over_alpha(program: Program) -> None:
    alphas = ("40", "10", "2", "0.5", "auto")
    camera = with_noise(skimage.data.camera())
    y, x = np.mgrid[:2048, :2048]
    disc = with_noise(np.where(np.hypot(x - 1000, y - 1000) < 600, 180, 80).astype(np.uint8))
    rows = []
    for name, image, runs in (("Photograph, 512×512", camera, 5),
                              ("Photograph, 2048×2048", np.tile(camera, (4, 4)), 2),
                              ("One disc, 2048×2048", disc, 2)):
        program.load(image)
        for mesh in MESHES:
            times = [program.seconds(runs, mesh, "--alpha", alpha) for alpha in alphas]
            rows.append([name, f"`{mesh}`", *(f"{seconds * 1e3:.0f}" for seconds in times)])
    print_table("Milliseconds by alpha", ["Image", "Mesh", *alphas], rows)


def triangles(program: Program) -> None:
    colour = skimage.data.astronaut() / 255
    grey = colour.mean(axis=2)
    noise = with_noise(skimage.data.astronaut()) - colour
    rows = []
    for name, image in (("Grey", grey + noise[..., 0]),
                        ("Grey, with the mean of three channels' noise", grey + noise.mean(axis=2)),
                        ("Grey in three noisy channels", grey[..., None] + noise),
                        ("Colour", colour + noise)):
        program.load(image.astype(np.float32))
        program.seconds(1, "--adaptive", "--alpha", ALPHA)
        count = json.loads((program.scratch / "report.json").read_text())["triangles"]
        rows.append([name, f"{count / (2 * grey.size):.0%}"])
    print_table("Triangles of an adaptive mesh", ["Image", "Share of the uniform mesh's"], rows)


def large_images(program: Program) -> None:
    photograph = with_noise(skimage.data.astronaut())
    fixed = [(mesh, "--alpha", str(ALPHA)) for mesh in MESHES]
    others = [("--uniform",), ("--adaptive",), ("--adaptive", "--alpha", str(ALPHA), "--max-memory", "512M")]
    rows = []
    for height, width, cases in ((1265, 1897, fixed), (4000, 6000, [*fixed, *others])):
        program.load(mosaic(photograph, height, width))
        for flags in cases:
            cost = program.run(program.source, program.result, *flags)
            rows.append([f"{height * width / 1e6:.1f}", f"`{' '.join(flags)}`", f"{cost.process_seconds:.2f}",
                         f"{cost.mebibytes:.0f}"])
    print_table("Large colour images", ["Megapixels", "Flags", "Seconds", "Peak MiB"], rows)


def huge_image(program: Program) -> None:
    program.load(mosaic(with_noise(skimage.data.camera()), 12000, 20000))
    costs = [program.run(program.source, program.result, mesh, "--alpha", ALPHA) for mesh in MESHES[::2]]
    print_table("240 megapixels of grey", ["Mesh", "Seconds", "Peak MiB"],
                [[f"`{mesh}`", f"{cost.process_seconds:.1f}", f"{cost.mebibytes:.0f}"]
                 for mesh, cost in zip(MESHES[::2], costs)])


def whole_jobs(program: Program) -> None:
    scratch, random = program.scratch, np.random.default_rng(0)
    clean = mosaic(np.asarray(skimage.data.astronaut() / 255, np.float32), 3000, 4000)
    photograph = random.normal(clean, 12).round().clip(0, 255).astype(np.uint8)
    PIL.Image.fromarray(photograph).save(scratch / "photo.jpg", quality=95)
    skimage.io.imsave(scratch / "small.png", photograph[:512, :512])
    (scratch / "frames").mkdir()
    for number in range(100):
        counts = random.poisson(np.roll(skimage.data.camera(), number) / 5).astype(np.uint16)
        tifffile.imwrite(scratch / f"frames/{number}.tif", counts)
    regions = skimage.data.binary_blobs(512, 0.08, 2, 0.3, 0).repeat(6, 0).repeat(6, 1)
    program.load(random.normal(0.3 + 0.4 * regions, 0.3).astype(np.float32))
    jobs = [("A colour JPEG of 12 megapixels", "photo.jpg", (*MESHES, "--texture")),
            ("9 megapixels of plain regions, in floats", program.source.name, MESHES),
            ("A folder of 100 frames of 512×512 counts", "frames", MESHES[:1]),
            ("A colour PNG of 512×512", "small.png", MESHES[:1])]
    rows = []
    for title, name, flags in jobs:
        for flag in flags:
            paths = scratch / name, scratch / f"out-{name}"
            runs = [program.run(*paths, flag, "--overwrite") for _ in range(3)]
            cost = min(runs, key=lambda run: run.process_seconds)
            rows.append([title, f"`{flag}`", f"{cost.process_seconds:.2f}", f"{cost.mebibytes:.0f}"])
    print_table("Whole jobs", ["Input", "Flag", "Seconds", "Peak MiB"], rows)


def kernel(program: Program) -> None:
    print("### The kernel\n", flush=True)
    subprocess.run([program.build / "tests/kernel_peak"], check=True)
    print()


def main() -> None:
    parts = {"peer": against_scikit_image, "kernel": kernel, "alpha": over_alpha, "triangles": triangles,
             "large": large_images, "jobs": whole_jobs, "huge": huge_image}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[2] / "build")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for part in arguments.parts:
            parts[part](Program(arguments.build, Path(scratch)))


if __name__ == "__main__":
    main()
