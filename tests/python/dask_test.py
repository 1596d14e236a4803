import os
import subprocess
import sys
import tracemalloc
from unittest import mock

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from scenes import levels, noisy, noisy_colour, scene, with_noise
from tvdenoise import DenoiseWarning, _eager, choose_settings, denoise, denoise_with_summary

GREY, VOLUME = noisy(200, 480), noisy(50, 46, 62)
COUNTS = np.random.default_rng(3).poisson(60 * scene(200, 480)).astype("f4") / 60
RAMP = np.broadcast_to(np.linspace(0.02, 0.1, 480), GREY.shape)
UNEVEN = with_noise(scene(200, 480), RAMP)
# Off every grid, and larger than the margins.
CHUNKS = (101, 239)


def assert_seamless(lazy, whole, allowed=0.5):
    """Within `allowed` levels overall, and twice that on any one line or plane."""
    result = lazy.compute()
    assert (type(result), result.dtype, result.shape) == (type(whole), whole.dtype, whole.shape)
    assert_array_equal(np.ma.getmaskarray(result), np.ma.getmaskarray(whole))
    squares = (255 * (np.asarray(result, "f8") - np.asarray(whole))) ** 2
    assert squares.mean() < allowed ** 2
    for axis in range(squares.ndim):
        assert squares.mean(tuple(set(range(squares.ndim)) - {axis})).max() < (2 * allowed) ** 2


@pytest.mark.parametrize("array, chunks, keywords", [
    (GREY, 101, {}),
    (GREY, (7, 480), {"alpha": 15}),
    (GREY, ((1, 198, 1), (240, 0, 240)), {"alpha": 15}),
    (noisy(100, 700), (100, 351), {"texture": True, "strength": 1.3}),
    (GREY, CHUNKS, {"mesh": "adaptive"}),
    (noisy(64, 1000), 501, {"mosaic": True}),
    (GREY, CHUNKS, {"mask": scene(200, 480) < 0.7}),
    (UNEVEN, CHUNKS, {"noise_map": da.from_array(RAMP, 64)}),
    (UNEVEN, CHUNKS, {}),
    (COUNTS, CHUNKS, {"noise": "auto"}),
    (COUNTS, CHUNKS, {"noise": "poisson"}),
    (VOLUME, (25, 23, 31), {"mask": scene(46, 62) < 0.7, "alpha": 25}),
    (noisy_colour(48, 900).transpose(2, 0, 1), (1, 48, 451), {"channel_axis": 0}),
    (VOLUME, (25, 23, 31), {"spacing": (2, 1, 1), "alpha": 25}),
    (noisy(24, 24, 150), 75, {"texture": True}),
    (VOLUME[:8], (3, 35, 35), {"volume": False}),
], ids=lambda value: "-".join(value) if isinstance(value, dict) else "")
def test_the_chunking_does_not_matter(array, chunks, keywords, monkeypatch):
    whole, run = denoise(array, **keywords), mock.Mock(wraps=_eager.run)
    monkeypatch.setattr(_eager, "run", run)
    chunked = da.from_array(array, chunks)
    lazy = denoise(chunked, **keywords)
    assert lazy.chunks == chunked.chunks
    # Where the noise varies with position, each chunk measures that for itself.
    assert_seamless(lazy, whole, 0.7 if array is UNEVEN and not keywords else 0.5)
    assert run.call_count > 1


def test_chunks_may_be_constant_or_wholly_masked():
    image = np.ma.masked_array(noisy_colour(120, 1200))
    image[:, :400], image[:, 800:, 1] = 0.5, np.ma.masked
    keywords = {"channel_axis": -1, "channels": "independent"}
    assert_seamless(denoise(da.from_array(image, 100), **keywords), denoise(image, **keywords))


@pytest.mark.parametrize("shape, chunks", [((200, 480), 101), ((12, 64, 200), (12, 33, 67))])
def test_despike_finds_the_same_specks_in_any_chunks(shape, chunks):
    """On the dim side, they stand out only from a chunk's own noise."""
    specks = 0.3 * (np.random.default_rng(6).random(shape) < 0.005)
    array = noisy(*shape) * np.linspace(0.05, 1, shape[-1]) ** 2 + specks / 4
    lazy = denoise(da.from_array(array, chunks), despike=True)
    assert_array_equal(lazy.compute(), denoise(array, despike=True))


@pytest.mark.parametrize("name", ["mask", "noise_map"])
@pytest.mark.parametrize("given_as", [np.asarray, da.from_array,
                                      lambda plane: np.broadcast_to(plane, (16384, 64, 64))])
def test_a_mask_or_noise_map_of_one_plane_is_not_copied_to_every_plane(name, given_as):
    chunk, plane = noisy(1024, 64, 64), np.tri(64, k=50) * 0.06 + (name == "noise_map") * 0.02
    array, _ = generated((16384, 64, 64), (1024, 64, 64), lambda block_id: chunk)
    tracemalloc.start()
    lazy = denoise(array, alpha=25, **{name: given_as(plane)})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < plane.nbytes * len(array) / 4
    assert lazy.shape == array.shape


def test_arrays_of_the_query_planner_pass_the_same_tests():
    if not hasattr(da, "array_expr_enabled"):
        pytest.skip("this Dask has no query planner")
    done = subprocess.run([sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__, "-k",
                           "(chunking and (mask or map or channel or volume)) or misses or constant"],
                          env=os.environ | {"DASK_ARRAY__QUERY_PLANNING": "True"})
    assert done.returncode == 0


@pytest.mark.filterwarnings("ignore::tvdenoise.DenoiseWarning")
@pytest.mark.parametrize("noise", ["poisson", "speckle"])
def test_a_chunk_may_lie_at_and_below_the_black_level(noise):
    image = np.hstack([COUNTS[:64, :240], with_noise(np.full((64, 480), -0.01), 0.005)])
    assert_seamless(denoise(da.from_array(image, 240), noise=noise), denoise(image, noise=noise))


def test_the_lazy_result_knows_its_dtype():
    counts = da.from_array((60 * COUNTS).astype(">u4"), 160)
    for keywords, dtype in ({}, ">u4"), ({"float_output": True}, "f8"):
        lazy = denoise(counts, **keywords)
        assert lazy.dtype == lazy.blocks[0, 0].compute().dtype == dtype


def generated(shape, side, make_chunk):
    """A Dask array, and the list of the chunks that have been computed."""
    computed = []

    def make(block_id=None):
        computed.append(block_id)
        return make_chunk(block_id)

    chunks = da.core.normalize_chunks(side, shape)
    return da.map_blocks(make, chunks=chunks, meta=np.empty((0,) * len(shape), "f4")), computed


@pytest.mark.parametrize("shape, side", [((512 * 30,) * 2, 512), ((64 * 10,) * 3, 64)],
                         ids=["image", "volume"])
def test_only_a_bounded_sample_is_computed_at_once(shape, side):
    chunk = noisy(*[side] * len(shape))
    array, computed = generated(shape, side, lambda block_id: chunk)
    assert denoise(array, alpha=20).shape == shape
    assert 0 < len(computed) <= 128 < array.npartitions
    assert choose_settings(array, alpha=20)[0].sigma == pytest.approx(0.06, rel=0.1)


def test_data_that_the_sample_misses_is_found():
    chunk = noisy(200, 200)
    array, _ = generated((4000, 4000), 200, lambda block_id: chunk * (block_id == (19, 0)))
    assert levels(denoise(array)[-200:, :200].compute(), denoise(chunk)) < levels(chunk, denoise(chunk)) / 5


def test_doubts_about_a_chunk_become_warnings():
    lazy = denoise(da.from_array(GREY, 160), alpha=15, max_iterations=1)
    with pytest.warns(DenoiseWarning, match="max_iterations"):
        lazy.compute(scheduler="synchronous")


def test_bad_calls_fail_at_once():
    array = da.from_array(GREY, 100)
    with pytest.raises(ValueError, match="alpha"):
        denoise(array, alpha=0)
    with pytest.raises(ValueError, match="progress"):
        denoise(array, progress=True)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        denoise(array[array[:, 0] > 0.4])
    with pytest.raises(TypeError, match="summary"):
        denoise_with_summary(array)
