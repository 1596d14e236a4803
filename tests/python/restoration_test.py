"""Blur and patterns, in memory and on Dask."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

from scenes import levels, noisy, scene, with_noise
from tvdenoise import denoise, denoise_with_summary


def blurred(clean, psf):
    return with_noise(ndimage.convolve(clean, psf / psf.sum()), 0.01)


def test_each_channel_may_have_its_own_psf_in_the_arrays_order():
    clean, psfs = scene(48, 56), np.stack([np.eye(5), np.tri(5)[::-1]])
    channels = np.stack([blurred(clean, psf) for psf in psfs])
    result, summary = denoise_with_summary(channels, axes="CYX", psf=psfs)
    assert np.isnan(summary.error_bound)
    for own, channel, psf in zip(result, channels, psfs):
        assert_array_equal(own, denoise(channel, psf=psf))
        assert levels(own, clean) < 0.7 * levels(channel, clean)
    assert_array_equal(denoise(channels.T, axes="XYC", psf=psfs.T).T, result)
    assert levels(denoise(da.from_array(channels, (1, 48, 56)), axes="CYX", psf=psfs).compute(), result) < 0.5


def test_a_volumes_psf_follows_the_axes():
    clean, psf = scene(10, 16, 20), np.ones((3, 1, 5))
    volume = blurred(clean, psf)
    result = denoise(volume, psf=psf)
    assert levels(result, clean) < 0.8 * levels(volume, clean)
    assert_array_equal(denoise(volume.T, axes="XYZ", psf=psf.T).T, result)
    assert_array_equal(denoise(volume.T, axes="XYZ", psf="gaussian:1,0,2").T,
                       denoise(volume, psf="gaussian:2,0,1"))


def test_lazy_deblurring_has_no_seams():
    psf = np.ones((5, 5))
    image = blurred(scene(48, 700), psf)
    difference = denoise(da.from_array(image, 350), psf=psf).compute() - denoise(image, psf=psf)
    assert levels(difference, 0) < 1 and levels(difference[:, 345:355], 0) < 1.5


@pytest.mark.parametrize("keywords", [{"destripe": True}, {"rings": True, "centre": (40, 70)}])
def test_patterns_are_found_on_whole_planes(keywords):
    rows, columns = np.mgrid[:96, :160]
    place = np.hypot(rows - 40, columns - 70).round().astype(int) if "rings" in keywords else columns
    image = noisy(96, 160) + np.random.default_rng(2).normal(0, 0.08, 160)[place]
    result = denoise(image, **keywords)
    assert levels(result, scene(96, 160)) < 0.8 * levels(denoise(image), scene(96, 160))
    assert levels(denoise(da.from_array(image, 40), **keywords).compute(), result) < 0.1
    turned = keywords | ({"centre": (70, 40)} if "rings" in keywords else {})
    assert_array_equal(denoise(image.T, axes="XY", **turned).T, result)


@pytest.mark.parametrize("array, keywords, named", [
    (noisy(20, 20), {"psf": "psf.tif"}, "psf"),
    (noisy(20, 20), {"psf": np.ones((3, 3, 3))}, "psf"),
    (noisy(8, 20, 20), {"psf": np.ones((3, 3))}, "psf"),
    (noisy(20, 20), {"psf": np.zeros((3, 3))}, "psf"),
    (noisy(20, 20), {"centre": (1, 2)}, "rings"),
])
def test_errors_name_the_argument(array, keywords, named):
    with pytest.raises(ValueError, match=named):
        denoise(array, **keywords)
