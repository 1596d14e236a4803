#!/usr/bin/python3
"""Writes the sample images beside this file. Needs Debian's python3-skimage."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from skimage import data, io, transform

Image = NDArray[np.float64]

SIDE = 256
SIGMA = 20
SEED = 1


def halved(photograph: NDArray[np.uint8]) -> Image:
    return transform.downscale_local_mean(photograph, (2, 2, 1)[:photograph.ndim])


def shapes() -> Image:
    """Curved, straight and slanted edges, a thin ring and a ramp, all antialiased."""
    samples = 8
    y, x = (np.indices((SIDE * samples, SIDE * samples)) + 0.5) / (SIDE * samples)
    picture = np.full(x.shape, 110.0)
    picture[np.hypot(x - 0.29, y - 0.29) < 0.19] = 200
    picture[np.maximum(abs(x - 0.73), abs(y - 0.27)) < 0.15] = 50
    picture[(y < 0.88) & (y - 0.56 > 1.7 * abs(x - 0.28))] = 160
    ring = np.hypot(x - 0.73, y - 0.72)
    picture[abs(ring - 0.18) < 0.01] = 205
    picture[ring < 0.13] = (130 + 600 * (x - 0.73))[ring < 0.13]
    return transform.downscale_local_mean(picture, (samples, samples))


def save(name: str, image: Image) -> None:
    io.imsave(Path(__file__).with_name(name), np.clip(np.rint(image), 0, 255).astype(np.uint8), optimize=True)


def main() -> None:
    random = np.random.default_rng(SEED)
    samples = {"camera": halved(data.camera()), "astronaut": halved(data.astronaut()), "shapes": shapes()}
    for name, image in samples.items():
        save(f"{name}.png", image)
        save(f"{name}_noisy.png", np.rint(image) + random.normal(0, SIGMA, image.shape))


if __name__ == "__main__":
    main()
