import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import restoration

from scenes import levels, noisy, noisy_colour
from tvdenoise import ConvergenceWarning, denoise_tv_chambolle

GREY = noisy(48, 56)


def test_takes_the_same_arguments():
    ours = inspect.signature(denoise_tv_chambolle).parameters
    theirs = inspect.signature(restoration.denoise_tv_chambolle).parameters
    assert list(ours) == [name for name in theirs if name != "multichannel"]
    for name in ours:
        assert (ours[name].default, ours[name].kind) == (theirs[name].default, theirs[name].kind)


@pytest.mark.parametrize("image, keywords", [
    (noisy(300), {}),
    (noisy(300), {"weight": 0.5}),
    (noisy_colour(100), {"channel_axis": 1}),
    (GREY, {}),
    (GREY, {"weight": 0.3}),
    (GREY[None], {}),
    (GREY[:1, :1], {}),
    (noisy_colour(40, 44).T, {"channel_axis": 0}),
    (noisy(12, 30, 32), {"weight": 0.05}),
    (noisy_colour(30, 32), {}),
    (noisy_colour(8, 20, 24), {"channel_axis": -1}),
])
def test_is_near_its_converged_result(image, keywords):
    """The two discretisations differ by a few levels. The noise is 15."""
    expected = restoration.denoise_tv_chambolle(image, eps=0, max_num_iter=1000, **keywords)
    result = denoise_tv_chambolle(image, **keywords)
    assert result.shape == expected.shape
    assert levels(result, expected) < 4


@pytest.mark.parametrize("dtype", "? u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8 g".split())
def test_scales_and_returns_the_same_dtype(dtype):
    image = GREY.clip(0, 0.99).astype("f8")
    if dtype[0] in "iu":
        limits = np.iinfo(dtype)
        image = image * (float(limits.max) - limits.min) + limits.min
    image = (image > 0.5 if dtype == "?" else image).astype(dtype)
    result, expected = denoise_tv_chambolle(image, 1e-4), restoration.denoise_tv_chambolle(image, 1e-4)
    assert result.dtype == expected.dtype
    assert_allclose(result, expected, atol=0.005)


def test_channels_are_independent():
    image = noisy_colour(40, 44)
    result = denoise_tv_chambolle(image, channel_axis=-1)
    assert_array_equal(result[..., 1], denoise_tv_chambolle(image[..., 1]))


def test_eps_and_max_num_iter_set_the_accuracy():
    exact = denoise_tv_chambolle(GREY, eps=0, max_num_iter=5000)
    with pytest.warns(ConvergenceWarning, match="max_num_iter"):
        early = denoise_tv_chambolle(GREY, max_num_iter=1)
    fine, usual = denoise_tv_chambolle(GREY, eps=1e-6), denoise_tv_chambolle(GREY)
    assert levels(fine, exact) < levels(usual, exact) < 0.5 < levels(early, exact)


@pytest.mark.parametrize("count", [1e3, np.float32(999.5), np.inf, 10 ** 12])
def test_max_num_iter_may_be_any_number(count):
    assert_array_equal(denoise_tv_chambolle(GREY, max_num_iter=count), denoise_tv_chambolle(GREY))


@pytest.mark.parametrize("image, keywords, error, named", [
    (np.zeros((3, 3, 3, 3)), {}, ValueError, "one to three axes"),
    (np.float64(1), {}, ValueError, "one to three axes"),
    (GREY.astype("c8"), {}, TypeError, "image"),
    (GREY, {"weight": 0}, ValueError, "weight"),
    (GREY, {"weight": "0.1"}, TypeError, "weight"),
    (GREY, {"eps": -1}, ValueError, "eps"),
    (GREY, {"max_num_iter": "many"}, TypeError, "max_num_iter"),
    (GREY, {"channel_axis": 2}, ValueError, "channel_axis"),
])
def test_errors_name_the_argument(image, keywords, error, named):
    with pytest.raises(error, match=named):
        denoise_tv_chambolle(image, **keywords)
