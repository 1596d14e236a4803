import json

import dask
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from scenes import noisy
from tvdenoise import _ome_zarr, denoise, denoise_ome_zarr
from tvdenoise._pyramid import block_edges, block_means

zarr = pytest.importorskip("zarr", minversion="3")

CELLS = (1000 * np.stack([noisy(8, 41, 46), noisy(8, 41, 46)[::-1] / 2])).astype("u2")
AXES = [{"name": "c", "type": "channel"}, {"name": "z", "type": "space", "unit": "micrometer"},
        {"name": "y", "type": "space", "unit": "nanometer"},
        {"name": "x", "type": "space", "unit": "nanometer"}]


def describe(group, **ome):
    group.attrs.update({"ome": {"version": "0.5", **ome}} if group.metadata.zarr_format == 3 else ome)


def add_image(group, samples, **ome):
    shards = (1, 8, 32, 32) if group.metadata.zarr_format == 3 else None
    datasets = []
    for level in range(3):
        step = 2 ** level
        group.create_array(f"s{level}", data=samples[..., ::step, ::step], chunks=(1, 4, 16, 16),
                           shards=shards)
        scale = {"type": "scale", "scale": [1, 0.6, 300 * step, 300 * step]}
        datasets.append({"path": f"s{level}", "coordinateTransformations": [scale]})
    describe(group, multiscales=[{"axes": AXES, "datasets": datasets, "type": "nearest"}], **ome)


def files_of(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def source(tmp_path):
    add_image(zarr.open_group(tmp_path / "in.zarr", mode="w"), CELLS)
    return tmp_path / "in.zarr"


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("zarr_format", [2, 3], ids=["0.4", "0.5"])
def test_a_plate_keeps_all_but_its_noise(tmp_path, zarr_format):
    plate = zarr.open_group(tmp_path / "in.zarr", mode="w", zarr_format=zarr_format)
    describe(plate, plate={"wells": [{"path": "A/1"}, {"path": "B/1"}]})
    fields = {"A/1/0": CELLS, "B/1/0": CELLS[:, :, ::-1]}
    for path, samples in fields.items():
        describe(plate.require_group(path[:3]), well={"images": [{"path": "0"}]})
        add_image(plate.require_group(path), samples, omero={"name": "Zoë"})
    describe(plate.require_group("A/1/0/labels"), labels=["nuclei"])
    add_image(plate.require_group("A/1/0/labels/nuclei"), CELLS // 300, **{"image-label": {}})
    zarr.consolidate_metadata(plate.store)
    before = files_of(tmp_path / "in.zarr")

    denoise_ome_zarr(tmp_path / "in.zarr", tmp_path / "out.zarr", strength=[1, 2])
    assert files_of(tmp_path / "in.zarr") == before
    assert files_of(tmp_path / "out.zarr").keys() == before.keys()
    assert files_of(tmp_path / "out.zarr/A/1/0/labels") == files_of(tmp_path / "in.zarr/A/1/0/labels")
    result = zarr.open_group(tmp_path / "out.zarr", mode="r")
    assert result.attrs.asdict() == plate.attrs.asdict()
    for path, samples in fields.items():
        full, half = result[path]["s0"][:], result[path]["s1"][:]
        assert_array_equal(full, denoise(samples, axes="CZYX", spacing=(2, 1, 1), strength=[1, 2]))
        assert_allclose(half[:, :, :20], full[:, :, :40].reshape(2, 8, 20, 2, 23, 2).mean((3, 5)), atol=0.5)
        assert_allclose(half[:, :, 20], full[:, :, 40].reshape(2, 8, 23, 2).mean(3), atol=0.5)
        attributes = result[path].attrs.asdict()
        assert attributes.pop("tvdenoise")["keywords"] == {"strength": [1, 2]}
        assert json.loads(json.dumps(attributes).replace("local_mean", "nearest")) == dict(plate[path].attrs)


@pytest.mark.parametrize("blocks_done", [0, 3, 9])
def test_an_interrupted_call_shows_no_result_and_resumes(source, tmp_path, monkeypatch, blocks_done):
    monkeypatch.setattr(_ome_zarr, "_VOLUME_SIDE", 32)
    written, write = [], _ome_zarr._write_block

    def write_until(count):
        def attempt(*arguments):
            if len(written) == count:
                raise KeyboardInterrupt
            written.append(arguments[3])
            write(*arguments)
        monkeypatch.setattr(_ome_zarr, "_write_block", attempt)

    with dask.config.set(scheduler="synchronous"):
        denoise_ome_zarr(source, tmp_path / "whole.zarr", alpha=2000)
        write_until(blocks_done)
        with pytest.raises(KeyboardInterrupt):
            denoise_ome_zarr(source, tmp_path / "out.zarr", alpha=2000)
        assert not (tmp_path / "out.zarr").exists()
        assert not (tmp_path / "out.zarr.partial/result/zarr.json").exists()
        with pytest.raises(FileExistsError, match="other data, keywords"):
            denoise_ome_zarr(source, tmp_path / "out.zarr", alpha=3000)
        write_until(None)
        denoise_ome_zarr(source, tmp_path / "out.zarr", alpha=2000)
    assert len(written) == len(set(written)) == 8 + 2 + 2
    assert files_of(tmp_path / "out.zarr") == files_of(tmp_path / "whole.zarr")


def test_means_leave_out_missing_samples_and_fit_any_length():
    edges = [block_edges(7, 4, 2)]
    assert_array_equal(block_means(np.float32([1, np.nan, np.nan, np.inf, 2, 3, 5]), edges, None),
                       [1, np.nan, 2.5, 5])
    assert_array_equal(block_means(np.int16([1, -9, -9, -9, -8, -10, 5]), edges, -9), [1, -9, -8, 5])
    assert_array_equal(block_edges(7, 3, 2), [0, 2, 4, 6])
    assert_array_equal(block_edges(9, 6, 1.5), [0, 1, 3, 4, 6, 7, 9])


def test_bad_calls_leave_nothing_behind(source, tmp_path):
    target = tmp_path / "out.zarr"
    for arguments, keywords, error, named in [
        ((source, source), {}, FileExistsError, "target"),
        ((source, source / "inner"), {}, ValueError, "inside"),
        ((tmp_path / "none", target), {}, FileNotFoundError, "none"),
        ((source / "s0", target), {}, ValueError, "from_zarr"),
        ((source, target), {"alpha": -1}, ValueError, "alpha"),
        ((source, target), {"wieght": 1}, TypeError, "wieght"),
        ((source, target), {"float_output": True}, ValueError, "float_output"),
    ]:
        with pytest.raises(error, match=named):
            denoise_ome_zarr(*arguments, **keywords)
    (source / "s2/zarr.json").unlink()
    with pytest.raises(ValueError, match="s2"):
        denoise_ome_zarr(source, target)
    describe(zarr.open_group(source), multiscales=[{"axes": list("czyx"), "datasets": [{"path": "s0"}]}])
    with pytest.raises(ValueError, match="0.4 or 0.5"):
        denoise_ome_zarr(source, target)
    assert list(tmp_path.iterdir()) == [source]
