"""Joint planes, in memory and on Dask."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from scenes import levels, scene, with_noise
from tvdenoise import choose_settings, denoise, denoise_with_summary

# Grain, which only the other frames can tell from noise.
STILL = scene(48, 400) + 0.1 * np.random.default_rng(0).random((48, 400), "f4")
MOVIE = with_noise(np.broadcast_to(STILL, (10, *STILL.shape)))


def test_joining_is_advised_without_a_warning_and_then_reported():
    alone, summary = denoise_with_summary(MOVIE, axes="TYX")
    assert [keyword for _, keyword in summary.advice] == ["joint"]
    together, summary = denoise_with_summary(MOVIE, axes="TYX", joint=True)
    assert (summary.joined, summary.advice) == ("10 frames", ()) and summary.rank >= 1
    assert levels(together, STILL) < 0.8 * levels(alone, STILL)
    assert_array_equal(denoise(MOVIE, joint=True), together)
    assert_array_equal(denoise(MOVIE.T, axes="XYC", joint=True).T, together)


@pytest.mark.parametrize("letters, keywords", [("TYX", {"joint": True}), ("CYX", {"joint": True}),
                                               ("SYX", {"joint": True}), ("TYX", {"merge": True})])
def test_lazy_planes_are_joined_across_chunks(letters, keywords):
    whole = denoise(MOVIE, axes=letters, **keywords)
    lazy = denoise(da.from_array(MOVIE, (1, 48, 200)), axes=letters, **keywords)
    assert lazy.shape == whole.shape and lazy.chunks[-1] == (200, 200)
    result = lazy.compute()
    for columns in (slice(None), slice(192, 208)):
        truth = STILL[:, columns]
        assert levels(result[..., columns], truth) < 1.1 * levels(whole[..., columns], truth)


def test_merging_drops_the_frames_of_each_channel():
    frames = np.stack([MOVIE[:4, :, :64], 2 * MOVIE[4:8, :, :64]])
    merged = denoise(np.ma.masked_greater(frames, 1.8), axes="CTYX", merge=True)
    assert_array_equal(merged.mask, frames[:, 0] > 1.8)
    assert_array_equal(merged[0], denoise(frames[0], merge=True))
    labelled = pytest.importorskip("xarray").DataArray(frames, {"time": [5, 6, 7, 8]}, "c time y x".split())
    result = denoise(labelled, merge=True)
    assert result.dims == ("c", "y", "x") and result.time == 5


@pytest.mark.parametrize("function, array, keywords, named", [
    (denoise, STILL, {"joint": True}, "nothing to join"),
    (denoise, STILL, {"merge": True}, "merge"),
    (denoise, MOVIE, {"merge": True, "volume": True}, "merge"),
    (denoise, MOVIE, {"joint": True, "strength": [1, 2]}, "strength"),
    (choose_settings, MOVIE, {"joint": True}, "joint"),
    (denoise, da.from_array(MOVIE), {"joint": True, "psf": "gaussian:1"}, "psf"),
])
def test_errors_name_the_argument(function, array, keywords, named):
    with pytest.raises(ValueError, match=named):
        function(array, **keywords)
