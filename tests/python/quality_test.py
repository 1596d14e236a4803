"""The picture on the project's photographs, with no settings, beside scikit-image's TV at its best."""
from pathlib import Path

import numpy as np
import pytest
import skimage.io
from scipy import ndimage
from skimage.restoration import denoise_tv_chambolle

import tvdenoise

NOISES = {
    "white": lambda clean, random: clean + random.normal(0, 0.08, clean.shape),
    "photons": lambda clean, random: random.poisson(30 * clean) / 30,
    "correlated": lambda clean, random: clean + ndimage.gaussian_filter(
        random.normal(0, 0.15, clean.shape), (0.7, 0.7, 0)[:clean.ndim]),
}


def photograph(name):
    return skimage.io.imread(Path(__file__).parents[2] / "images" / f"{name}.png") / 255


def psnr(image, clean):
    return -10 * np.log10(np.mean((image - clean) ** 2) + 1e-12)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("name, axis, margin", [("camera", None, 0.4), ("astronaut", -1, 1.5)])
def test_beats_tuned_total_variation(name, axis, margin, noise):
    clean = photograph(name)
    noisy = NOISES[noise](clean, np.random.default_rng(1))
    sigma = np.std(noisy - clean)
    rival = max(psnr(denoise_tv_chambolle(noisy, share * sigma, channel_axis=axis), clean)
                for share in (0.6, 0.9, 1.3, 1.9))
    plain, texture = (psnr(tvdenoise.denoise(noisy, channel_axis=axis, texture=texture), clean)
                      for texture in (False, True))
    assert plain > rival + margin
    assert texture > plain + 0.1


@pytest.mark.parametrize("name, axis", [("camera", None), ("astronaut", -1)])
def test_a_clean_photograph_comes_back_unharmed(name, axis):
    clean = photograph(name)
    assert psnr(tvdenoise.denoise(clean, channel_axis=axis), clean) > 44
