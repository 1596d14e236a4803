import dataclasses
import inspect
import pickle
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tvdenoise
from scenes import levels, noisy, noisy_colour, scene
from tvdenoise import ConvergenceWarning, DenoiseWarning, choose_settings, denoise, denoise_with_summary

GREY, COLOUR, VOLUME = noisy(72, 90), noisy_colour(72, 90), noisy(14, 40, 44)
HOLES = np.random.default_rng(2).random(GREY.shape) < 0.05
COUNTS = np.random.default_rng(3).poisson(60 * scene(72, 90)).astype("u2")


def flags_for(keywords):
    for name, value in keywords.items():
        if name == "mesh":
            yield f"--{value}"
        elif name == "float_output":
            yield from ("--depth", "float")
        elif name == "blend":
            yield from ("--blend", "+".join(f"{part}:{share}" for part, share in value.items()))
        elif value is True:
            yield f"--{name}"
        elif name not in ("channel_axis", "volume"):
            yield from (f"--{name}".replace("_", "-"), ",".join(map(str, np.atleast_1d(value))))


@pytest.mark.filterwarnings("ignore::tvdenoise.DenoiseWarning")
@pytest.mark.parametrize("array, keywords", [
    (GREY, {}),
    (GREY, {"alpha": 15, "mesh": "adaptive", "effort": 2, "tolerance": 0.2}),
    (GREY, {"mesh": "graded", "strength": 1.5, "edge_weight": 2, "trend": 0.5}),
    (GREY, {"texture": True, "texture_strength": 1.2, "sigma": 0.05, "threads": 1}),
    (GREY, {"alpha": 5, "max_iterations": 3}),
    (np.where(HOLES, -9, GREY), {"no_data": -9}),
    (np.where(HOLES, np.nan, GREY), {"fill": True}),
    (np.where(HOLES, 3, GREY), {"despike": True}),
    (GREY, {"mosaic": True}),
    (GREY, {"noise": "speckle"}),
    (COUNTS, {"noise": "poisson", "gain": 1, "offset": 0, "float_output": True}),
    (COUNTS, {"alpha": 15, "full_scale": 60}),
    (COLOUR, {"channel_axis": -1}),
    (COLOUR, {"channel_axis": -1, "chroma_sigma": 0.1, "chroma_weight": 2}),
    (COLOUR, {"channel_axis": -1, "channels": "independent", "alpha": [10, 20, 30]}),
    (GREY, {"psf": "gaussian:1,1.5"}),
    (GREY + np.float32(0.05) * (np.arange(90) % 7 == 0), {"destripe": True}),
    (GREY, {"rings": True, "centre": (30, 40)}),
    (GREY, {"alpha": 15, "blend": {"tv": 0.75, "input": 0.25}, "give_back": 4}),
    (VOLUME, {"joint": True}),
    (VOLUME[:3], {"merge": True}),
    (VOLUME, {"volume": True, "coupling": 0.5}),
    (VOLUME, {"volume": False}),
    (VOLUME, {"volume": True, "spacing": (2, 1, 1)}),
    (VOLUME, {"volume": True, "texture": True}),
], ids=lambda value: "-".join(value) if isinstance(value, dict) else "")
def test_gives_the_programs_result(program, array, keywords):
    expected = program(array, *flags_for(keywords), colour="channel_axis" in keywords)
    result = denoise(array, **keywords)
    assert result.dtype == expected.dtype
    assert_array_equal(result, expected)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", np.typecodes["AllInteger"] + np.typecodes["Float"])
@pytest.mark.parametrize("samples", [GREY, VOLUME[:6]], ids=["image", "volume"])
def test_every_dtype_comes_back(samples, code, order):
    dtype, values = np.dtype(code).newbyteorder(order), np.rint(100 * samples.clip(0, 1)).astype("f8")
    result = denoise(values.astype(dtype), alpha=25, full_scale=100)
    assert result.dtype == dtype
    assert_allclose(result.astype("f8"), denoise(values, alpha=25, full_scale=100), atol=0.501)


@pytest.mark.parametrize("dtype", ["u4", "i8", "u8"])
def test_alpha_refers_to_the_full_scale_of_wide_integers(dtype):
    values, largest = GREY.clip(0, 0.99).astype("f8"), float(np.iinfo(dtype).max)
    result = denoise((values * largest).astype(dtype), alpha=15)
    assert levels(result / largest, denoise(values, alpha=15)) < 0.01


@pytest.mark.parametrize("dtype", ["i8", "u8"])
def test_wide_integers_neither_overflow_nor_lose_the_digits_of_missing_samples(dtype):
    largest = np.iinfo(dtype).max
    values = (GREY.clip(0, 0.99).astype("f8") * float(largest)).astype(dtype)
    values[:30], values[HOLES] = largest, largest - 1
    result = denoise(values, alpha=15, no_data=largest - 1)
    assert (result[HOLES] == largest - 1).all()
    assert result[:28][~HOLES[:28]].min() > 0.9 * largest
    assert result[:28][~HOLES[:28]].mean(dtype="f8") < 0.9999 * largest


@pytest.mark.parametrize("fill", [False, True])
@pytest.mark.parametrize("dtype", ["u4", "i8", "u8", ">i8"])
@pytest.mark.parametrize("shape", [(72, 90), (6, 30, 32)], ids=["image", "volume"])
def test_results_of_wide_integers_avoid_no_data_like_those_of_narrow_ones(shape, dtype, fill):
    values = np.random.default_rng(5).normal(100, 3, shape).round()
    keywords = {"alpha": 5, "full_scale": 50, "no_data": 100, "fill": fill}
    result = denoise(values.astype(dtype), **keywords)
    assert_array_equal(result == 100, (values == 100) & (not fill))
    assert np.mean(result != denoise(values.astype("i4"), **keywords)) < 0.01


def test_whole_numbers_may_be_written_as_floats():
    assert_array_equal(denoise(GREY, max_iterations=1e4, max_memory=2e9, threads=1.0), denoise(GREY))


def layouts_of(array):
    read_only = array.copy()
    read_only.flags.writeable = False
    unaligned = np.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    return [np.asfortranarray(array), array[::-1], array[:, ::-2], array[::2, 3:-3], array.T, read_only,
            unaligned, np.broadcast_to(array[:1], array.shape), array[..., :1], array[..., :1, :],
            array.tolist()]


@pytest.mark.filterwarnings("ignore::tvdenoise.DenoiseWarning")
@pytest.mark.parametrize("array", [GREY, VOLUME], ids=["image", "volume"])
def test_memory_layout_does_not_matter(array):
    for view in layouts_of(array):
        before = np.array(view, order="C")
        assert_array_equal(denoise(view, alpha=20), denoise(before, alpha=20))
        assert_array_equal(view, before)


@pytest.mark.parametrize("array", [COLOUR, noisy_colour(6, 30, 32)], ids=["image", "volume"])
def test_channels_may_be_on_any_axis(array):
    expected = denoise(array, channel_axis=-1, alpha=20)
    for axis in range(array.ndim):
        result = denoise(np.moveaxis(array, -1, axis).copy(), channel_axis=axis, alpha=20)
        assert_array_equal(np.moveaxis(result, axis, -1), expected)
    blue_first = denoise(array[..., ::-1], channel_axis=-1, alpha=20, channels="bgr")
    assert_array_equal(blue_first[..., ::-1], expected)


def test_opacity_is_copied():
    image = np.dstack([COLOUR, np.where(HOLES, 0, 0.7).astype("f4")])
    result = denoise(image, channel_axis=-1, opacity_channel=3)
    assert_array_equal(result[..., 3], image[..., 3])
    assert_array_equal(result[HOLES], image[HOLES])
    assert levels(result[..., :3], COLOUR) > 10


@pytest.mark.parametrize("array", [noisy(400, 600)[::2, 50:], noisy(60, 40, 50).astype(">f4").T],
                         ids=["rows with gaps", "volume that needs converting"])
def test_allocates_no_array_but_the_result(array):
    tracemalloc.start()
    denoise(array, alpha=25)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert array.nbytes <= peak < 1.3 * array.nbytes


@pytest.mark.parametrize("array, keywords", [(GREY, {}), (COLOUR, {"channel_axis": -1}), (VOLUME, {}),
                                             (VOLUME, {"volume": False})])
def test_masked_samples_are_kept_and_affect_nothing(array, keywords):
    holes = np.random.default_rng(4).random(array.shape) < 0.05
    masked = np.ma.masked_array(np.where(holes, 1e6, array), holes, fill_value=-1)
    result = denoise(masked, **keywords)
    assert_array_equal(result.mask, holes)
    assert not np.shares_memory(result.mask, masked.mask) and result.fill_value == -1
    assert (result.data[holes] == 1e6).all()
    assert_array_equal(result.filled(np.nan), denoise(masked.filled(np.nan), **keywords))
    assert_array_equal(result.data, denoise(masked.data, mask=~holes, **keywords))


def test_filling_unmasks():
    result = denoise(np.ma.masked_array(np.where(HOLES, 1e6, GREY), HOLES), fill=True)
    assert not result.mask.any()
    assert levels(result[HOLES], scene(*GREY.shape)[HOLES]) < 15


@pytest.mark.filterwarnings("ignore::tvdenoise.DenoiseWarning")
def test_what_cannot_be_filled_stays_masked():
    bands = np.ma.masked_array(COLOUR, np.dstack([HOLES, HOLES, HOLES | True]))
    result = denoise(bands, channel_axis=-1, channels="independent", fill=True)
    assert result.mask.mean((0, 1)).tolist() == [0, 0, 1]


def test_a_masked_array_may_have_no_mask():
    result = denoise(np.ma.masked_array(GREY))
    assert np.ma.isMaskedArray(result)
    assert_array_equal(result, denoise(GREY))


@pytest.mark.parametrize("name, plane", [("mask", ~HOLES[:30, :32]),
                                         ("noise_map", np.tri(30, 32) / 20 + 0.04)])
def test_a_mask_or_noise_map_may_leave_out_channels_and_planes(name, plane):
    array = np.moveaxis(noisy_colour(6, 30, 32), -1, 1)
    expected = denoise(array, channel_axis=1, **{name: np.broadcast_to(plane, array.shape)})
    assert levels(expected, denoise(array, channel_axis=1)) > 0.5
    for smaller in (plane, np.broadcast_to(plane, (6, 30, 32))):
        assert levels(denoise(array, channel_axis=1, **{name: smaller}), expected) < 0.01


@pytest.mark.parametrize("array, keywords", [
    (GREY, {}), (GREY, {"texture": True}), (COUNTS, {"float_output": True}), (VOLUME, {}),
    (VOLUME, {"volume": False}), (COLOUR, {"channel_axis": -1, "channels": "independent"})])
def test_settings_reproduce_the_result(array, keywords):
    result, summary = denoise_with_summary(array, strength=1.3, **keywords)
    assert choose_settings(array, strength=1.3, **keywords) == summary.settings
    settings = pickle.loads(pickle.dumps(summary.settings))
    assert_array_equal(denoise(array, settings=settings, **keywords), result)


def test_settings_can_be_hashed():
    assert len({*choose_settings(GREY), *choose_settings(GREY)}) == 1


def test_the_summary_describes_the_run():
    result, summary = denoise_with_summary(GREY, mesh="adaptive", keep_mesh=True, keep_edges=True,
                                           keep_noise=True)
    assert summary.converged and summary.iterations > 0 and 0 < summary.error_bound < 0.05
    assert summary.removed == pytest.approx(levels(result, GREY) / 255, rel=1e-3)
    assert summary.settings[0].sigma == pytest.approx(0.06, rel=0.15)
    assert summary.noise_map.shape == summary.edges.shape == GREY.shape
    assert summary.noise_map.mean() == pytest.approx(0.06, rel=0.15)
    assert 0 < summary.edges.mean() < 0.5

    mesh = summary.mesh
    corners = mesh.vertices[mesh.triangles]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    assert areas.sum() == pytest.approx(GREY.size)
    assert mesh.indicators.shape == areas.shape
    assert np.average(mesh.side_values.mean((1, 2)), weights=areas) == pytest.approx(GREY.mean(), abs=1e-3)


@pytest.mark.parametrize("array, keywords, category, named", [
    (COLOUR, {"alpha": 25}, DenoiseWarning, "channel_axis"),
    (GREY, {"alpha": 0.2}, DenoiseWarning, "alpha"),
    (GREY, {"alpha": 15, "max_iterations": 1, "tolerance": 0.01}, ConvergenceWarning, "max_iterations"),
    (np.where(HOLES & np.roll(HOLES, 9), 5, GREY), {}, DenoiseWarning, "despike"),
])
def test_warnings_name_the_keyword_and_the_callers_line(array, keywords, category, named):
    with pytest.warns(category, match=named) as caught:
        denoise(array, **keywords)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("array, keywords, error, named", [
    (GREY > 0, {}, TypeError, "array"),
    ("image.png", {}, TypeError, "array"),
    ([[1, 2], [3]], {}, ValueError, "array"),
    (GREY[:0], {}, ValueError, "array"),
    (GREY[0], {}, ValueError, "array"),
    (VOLUME[None], {}, ValueError, "array"),
    (np.zeros((4, 4, 513)), {"channel_axis": 2}, ValueError, "channel_axis"),
    (COLOUR, {"channel_axis": 3}, ValueError, "channel_axis"),
    (COLOUR, {"channel_axis": 1.0}, TypeError, "channel_axis"),
    (GREY, {"alpha": -1}, ValueError, "alpha"),
    (GREY, {"alpha": np.nan}, ValueError, "alpha"),
    (GREY, {"alpha": "10"}, TypeError, "alpha"),
    (GREY, {"alpha": []}, ValueError, "alpha"),
    (GREY, {"alpha": [1, 2], "sigma": [1]}, ValueError, "alpha and sigma"),
    (GREY, {"alpha": 10, "strength": 2}, ValueError, "strength"),
    (GREY, {"mesh": "fine"}, ValueError, "mesh"),
    (GREY, {"noise": 3}, ValueError, "noise"),
    (GREY, {"texture": "yes"}, TypeError, "texture"),
    (GREY, {"effort": 1.5}, TypeError, "effort"),
    (GREY, {"max_memory": -1}, TypeError, "max_memory"),
    (GREY, {"max_memory": 1000}, ValueError, "max_memory"),
    (GREY, {"mask": HOLES.T}, ValueError, "mask"),
    (GREY, {"noise_map": "sigma.tif"}, TypeError, "noise_map"),
    (GREY, {"settings": {"alpha": 1}}, TypeError, "settings"),
    (GREY, {"settings": tvdenoise.Settings(), "sigma": 1}, ValueError, "sigma"),
    (GREY, {"progress": "bar"}, TypeError, "progress"),
    (GREY, {"volume": True}, ValueError, "volume"),
    (GREY, {"spacing": (1, 1, 1)}, ValueError, "spacing"),
    (GREY, {"weight": 0.1}, TypeError, "weight"),
    (VOLUME, {"spacing": (1, 1)}, TypeError, "spacing"),
    (VOLUME, {"spacing": (1, 0, 1)}, ValueError, "spacing"),
    (VOLUME, {"mesh": "adaptive"}, ValueError, "adaptive"),
])
@pytest.mark.parametrize("function", [denoise, denoise_with_summary])
def test_errors_name_the_argument(function, array, keywords, error, named):
    with pytest.raises(error, match=named):
        function(array, **keywords)


def test_the_automatic_alpha_spares_faint_stars_on_a_flat_sky():
    rows, columns = np.mgrid[:640, :640]
    distance = np.hypot(rows % 32 - 16, columns % 32 - 16)
    peaks = np.take([2, 3, 5, 10, 30], (rows // 32 + 2 * (columns // 32)) % 5)
    stars = peaks * np.exp(-0.5 * (distance / 1.3) ** 2)
    faint = (peaks <= 3) & (distance < 4)
    kept = []
    for seed in range(10):
        result = denoise((stars + np.random.default_rng(seed).standard_normal(stars.shape)).astype("f4"))
        kept.append((result - result[distance > 10].mean())[faint].sum() / stars[faint].sum())
    assert np.mean(kept) > 0.4


@pytest.mark.parametrize("name", [name for name in tvdenoise.__all__ if not name.endswith(("Warning", "__"))])
def test_every_argument_and_attribute_is_documented(name):
    item = getattr(tvdenoise, name)
    names = [field.name for field in dataclasses.fields(item)] if inspect.isclass(item) else (
        inspect.signature(item).parameters)
    entries = [line.split(" : ")[0].lstrip("*") for line in inspect.getdoc(item).splitlines()]
    assert set(names) <= {name for entry in entries for name in entry.split(", ")}
