"""Named axes, xarray, complex samples, and a strength for each channel."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from scenes import levels, noisy, noisy_colour, scene, with_noise
from tvdenoise import DenoiseWarning, choose_settings, denoise, denoise_with_summary

# TCZYX. The second channel has a fifth of the first one's scale.
SERIES = with_noise(np.broadcast_to(scene(8, 36, 44), (2, 2, 8, 36, 44)))
SERIES[:, 1] /= 5
PLANES = with_noise(np.broadcast_to(scene(64, 72), (3, 64, 72)))
SPACING = {"Z": 3, "Y": 1, "X": 1.5}


def reordered(array, letters):
    return array.transpose(["TCZYX".index(letter) for letter in letters])


def test_each_volume_is_solved_alone_with_its_channels_settings():
    result, summary = denoise_with_summary(SERIES, axes="TCZYX")
    assert [band.sigma for band in summary.settings] == pytest.approx([0.06, 0.012], rel=0.15)
    for time, channel in np.ndindex(2, 2):
        alone = denoise(SERIES[time, channel], settings=summary.settings[channel])
        assert_array_equal(result[time, channel], alone)


def test_volumes_in_time_take_the_settings_of_the_middle_one_that_has_noise():
    volumes = np.stack([SERIES[0, 0], SERIES[1, 0, ::-1], 0 * SERIES[0, 0], SERIES[0, 1]])
    assert choose_settings(volumes, axes="TZYX") == choose_settings(volumes[1])


@pytest.mark.parametrize("letters", ["XYZCT", "YTXZC", "ZCYTX"])
def test_the_order_of_the_axes_does_not_matter(letters):
    mask = np.random.default_rng(0).random(SERIES.shape) > 0.02
    expected = denoise(SERIES, axes="TCZYX", spacing=tuple(SPACING.values()), mask=mask, alpha=25)
    result = denoise(reordered(SERIES, letters), axes=letters.lower(), mask=reordered(mask, letters),
                     alpha=25, spacing=[SPACING[letter] for letter in letters if letter in SPACING])
    assert_array_equal(result, reordered(expected, letters))


def test_the_letters_mean_what_the_older_keywords_do():
    colour = noisy_colour(40, 44)
    assert_array_equal(denoise(PLANES, axes="TYX"), denoise(PLANES, volume=False))
    assert_array_equal(denoise(PLANES, axes="ZYX", volume=False), denoise(PLANES, volume=False))
    assert_array_equal(denoise(PLANES, axes="TYX", volume=True), denoise(PLANES))
    assert_array_equal(denoise(PLANES, axes="CYX"), [denoise(plane) for plane in PLANES])
    assert_array_equal(denoise(PLANES[0, None, None, None], axes="TCZYX", spacing=(5, 1, 1))[0, 0, 0],
                       denoise(PLANES[0]))
    for keywords in {"axes": "YXS"}, {"axes": "YXC", "channel_axis": 2}:
        assert_array_equal(denoise(colour, **keywords), denoise(colour, channel_axis=2))


@pytest.mark.parametrize("letters, chunks, keywords", [
    ("TCZYX", (1, 1, 4, 36, 22), {}),
    ("XCYTZ", (22, 2, 36, 1, 8), {"strength": [1, 2], "mask": scene(44, 36) < 0.7}),
    ("TCZYX", (1, 1, 3, 20, 20), {"volume": False}),
])
def test_named_axes_stay_lazy(letters, chunks, keywords):
    array = da.from_array(reordered(SERIES, letters), chunks)
    lazy = denoise(array, axes=letters, **keywords)
    assert lazy.chunks == array.chunks
    whole = denoise(array.compute(), axes=letters, **keywords)
    error = np.moveaxis(lazy.compute() - whole, letters.index("C"), 0)
    assert levels(error[0], 0) < 0.5 and levels(error[1], 0) < 0.1


def test_channels_of_one_plane_may_be_lazy():
    array = da.from_array(noisy(2, 64, 900), (1, 64, 300))
    lazy = denoise(array, axes="CYX")
    assert levels(lazy.compute(), denoise(array.compute(), axes="CYX")) < 0.5


@pytest.mark.parametrize("keywords, error, named", [
    ({"axes": "ZYX"}, ValueError, "axes"),
    ({"axes": "TTZYX"}, ValueError, "axes"),
    ({"axes": "QCZYX"}, ValueError, "axes"),
    ({"axes": "TCZSX"}, ValueError, "axes"),
    ({"axes": 5}, TypeError, "axes"),
    ({"axes": "TCZYX", "channel_axis": 0}, ValueError, "channel_axis"),
    ({"axes": "TCZYX", "strength": [1, 2, 3]}, ValueError, "strength"),
    ({"axes": "TCZYX", "strength": [1, 0]}, ValueError, "strength"),
    ({"axes": "TCZYX", "strength": []}, ValueError, "strength"),
    ({"axes": "TCZYX", "strength": [1, 2], "alpha": 9}, ValueError, "strength"),
    ({"axes": "TCZYX", "alpha": [1, 2, 3]}, ValueError, "3 values"),
    ({"axes": "TCZYX", "mask": np.ones((8, 44))}, ValueError, "mask"),
])
def test_errors_name_the_argument(keywords, error, named):
    with pytest.raises(error, match=named):
        denoise(SERIES, **keywords)


@pytest.mark.parametrize("keywords", [{}, {"texture": True}])
def test_strength_may_differ_by_channel_and_stand_beside_settings(keywords):
    result = denoise(PLANES, axes="CYX", strength=[0.5, 1, 2], **keywords)
    for plane, own, strength in zip(PLANES, result, [0.5, 1, 2]):
        alone = denoise(plane, strength=strength, **keywords)
        assert levels(own, alone) < 0.5
        settings = choose_settings(plane, **keywords)
        assert_array_equal(denoise(plane, settings=settings, strength=strength, **keywords), own)
    assert levels(alone, denoise(PLANES[2], **keywords)) > 1


def noisy_wave(dtype):
    rows, columns = np.mgrid[:64, :400]
    wave = np.exp(1j * (0.15 * columns + 0.001 * rows ** 2))
    return wave, (wave + np.random.default_rng(0).normal(0, 0.4, (64, 400, 2)) @ [1, 1j]).astype(dtype)


@pytest.mark.parametrize("dtype", ["c8", ">c16", "G"])
def test_a_wrapped_phase_has_no_false_edges(dtype):
    wave, samples = noisy_wave(dtype)
    result = denoise(samples, float_output=True)
    assert result.dtype == dtype
    assert np.angle(result / wave).std() < np.angle(samples / wave).std() / 3


def test_complex_samples_may_be_lazy_masked_and_in_channels():
    samples = noisy_wave("c8")[1]
    assert levels(abs(denoise(da.from_array(samples, 200)).compute() - denoise(samples)), 0) < 4
    pair = np.dstack([samples, samples[::-1]])
    holes = np.random.default_rng(1).random(pair.shape) < 0.05
    masked = np.ma.masked_array(np.where(holes, 1e6j, pair), holes)
    result = denoise(masked, channel_axis=-1, alpha=[2, 4])
    assert_array_equal(result.data[..., 1], denoise(masked[..., 1], alpha=4).data)
    assert_array_equal(result.data == 1e6j, holes)
    with pytest.raises(ValueError, match="no_data"):
        denoise(samples, no_data=0)


@pytest.fixture
def cells():
    coords = {"z": ("z", 600.0 * np.arange(8), {"units": "nm"}),
              "y": ("y", -0.2 * np.arange(36), {"units": "µm"}),
              "x": ("x", 0.3 * np.arange(44), {"units": "micrometers"}), "channel": ["red", "green"]}
    return pytest.importorskip("xarray").DataArray(
        SERIES, dims="Time channel z y x".split(), name="cells", attrs={"units": "counts"}, coords=coords)


def test_an_xarray_gives_axes_and_spacing_and_keeps_its_labels(cells):
    given = cells.transpose("x", "channel", "z", "Time", "y")
    mask = cells[0, 0, 0] < 0.75
    expected = denoise(SERIES, axes="TCZYX", spacing=(3, 1, 1.5), mask=mask.values, alpha=25)
    result = denoise(given, mask=mask, alpha=25)
    assert result.copy(data=given.data).identical(given)
    assert_allclose(result.transpose(*cells.dims), expected, atol=1e-5)
    lazy = denoise(given.chunk({"Time": 1}), mask=mask, alpha=25)
    assert lazy.chunks == given.chunk({"Time": 1}).chunks and levels(lazy.compute(), result.values) < 0.5


def test_an_xarray_that_says_too_little_is_doubted(cells):
    with pytest.raises(ValueError, match="give axes"):
        denoise(cells.rename(Time="well"))
    with pytest.raises(ValueError, match="other coordinates"):
        denoise(cells, mask=cells[0, 0, 0, ::-1] > 0)
    with pytest.warns(DenoiseWarning, match="uneven"):
        denoise(cells[0, 0].assign_coords(z=cells.z.copy(data=[0, 1, 2, 3, 5, 7, 9, 11.0]) * 300), alpha=25)
    with pytest.warns(DenoiseWarning, match="hPa"):
        denoise(cells[0, 0].assign_coords(z=cells.z.assign_attrs(units="hPa")), alpha=25)
