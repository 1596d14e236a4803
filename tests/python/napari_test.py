"""The plug-in in a real window. Without a screen, run it under xvfb-run."""

import os
import time

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tvdenoise
from scenes import levels, noisy, noisy_colour, scene, with_noise

if not os.environ.get("DISPLAY"):
    pytest.skip("there is no screen", allow_module_level=True)
napari = pytest.importorskip("napari")
PREVIEW, REMOVED = "tvdenoise preview", "tvdenoise removed"


@pytest.fixture(scope="module")
def window():
    viewer = napari.Viewer()
    viewer.window.resize(1200, 700)
    yield viewer, viewer.window.add_plugin_dock_widget("tvdenoise", "Denoise")[1]
    viewer.close()


@pytest.fixture
def opened(window):
    viewer, widget = window
    viewer.layers.clear()
    wait_until(lambda: widget.layer.count() == 0)
    widget.live.setChecked(True)
    widget.slider.setValue(0)
    widget.mode.setCurrentIndex(0)
    widget.switches["joint"].setChecked(False)
    return window


def wait_until(condition):
    from qtpy.QtWidgets import QApplication
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.02)


def next_preview(viewer, widget):
    before = viewer.layers[PREVIEW].data if PREVIEW in viewer.layers else None
    wait_until(lambda: PREVIEW in viewer.layers and viewer.layers[PREVIEW].data is not before
               and not widget.busy)
    return viewer.layers[PREVIEW]


def region_of(preview, layer):
    start = np.rint(layer.world_to_data(preview.data_to_world([0] * layer.ndim))).astype(int)
    return tuple(slice(first, first + size) for first, size in zip(start, preview.data.shape))


def test_the_preview_follows_the_view_and_the_controls(opened):
    viewer, widget = opened
    image = noisy(300, 400)
    layer = viewer.add_image(image, scale=(2, 2), translate=(50, -30))
    preview = next_preview(*opened)
    assert levels(preview.data, tvdenoise.denoise(image)[region_of(preview, layer)]) < 1.5

    getattr(viewer, "scene", viewer).camera.zoom *= 4
    widget.slider.setValue(10)
    widget.removed.setChecked(True)
    wait_until(lambda: next_preview(*opened).data.size < image.size / 8)
    region = region_of(viewer.layers[PREVIEW], layer)
    assert levels(viewer.layers[PREVIEW].data, tvdenoise.denoise(image, strength=2)[region]) < 3
    assert viewer.layers[REMOVED].visible
    assert_allclose(viewer.layers[REMOVED].data + viewer.layers[PREVIEW].data, image[region], atol=1e-6)

    widget.mode.setCurrentText("With texture")
    next_preview(*opened)
    assert "--texture --strength 2" in widget.command.toPlainText()
    widget.live.setChecked(False)
    wait_until(lambda: list(viewer.layers) == [layer])


@pytest.mark.parametrize("samples, keywords, letters", [
    (noisy(2, 20, 40, 44), {"scale": (1, 3, 1, 1)}, "TZYX"),
    (da.from_array(noisy(2, 40, 44), 20), {"axis_labels": ("channel", "y", "x")}, "CYX"),
    (noisy_colour(40, 44).clip(0, 1), {"rgb": True}, "YX"),
    ([noisy(80, 88), noisy(80, 88)[::2, ::2]], {"multiscale": True}, "YX"),
], ids=["volumes", "lazy channels", "colour", "pyramid"])
def test_apply_gives_what_the_shown_call_gives(opened, samples, keywords, letters):
    viewer, widget = opened
    layer = viewer.add_image(samples, name="cells", **keywords)
    preview = next_preview(*opened)
    region, previewed = region_of(preview, layer), preview.data
    assert widget.axes.text() == letters
    widget.apply_button.click()
    wait_until(lambda: "cells denoised" in viewer.layers and PREVIEW not in viewer.layers)
    result = viewer.layers["cells denoised"]
    call = widget.command.toPlainText().splitlines()[0]
    assert levels(result.data, np.asarray(eval(call, {"tvdenoise": tvdenoise, "layer": layer}))) < 0.5
    assert levels(result.data[region], previewed) < 1.5
    assert_array_equal(result.extent.world, layer.extent.world)


def test_apply_can_be_cancelled(opened):
    viewer, widget = opened
    widget.live.setChecked(False)
    widget.mode.setCurrentText("With texture")
    layer = viewer.add_image(np.broadcast_to(noisy(200, 200), (5000, 200, 200)), axis_labels=("t", "y", "x"))
    wait_until(widget.apply_button.isEnabled)
    widget.apply_button.click()
    wait_until(lambda: widget.worker.fraction > 0)
    widget.cancel_button.click()
    wait_until(lambda: not widget.busy)
    assert list(viewer.layers) == [layer] and widget.notes.toPlainText() == "Cancelled."


def test_advice_is_shown_and_can_be_followed(opened):
    viewer, widget = opened
    truth = scene(64, 72) + 0.1 * np.random.default_rng(0).random((64, 72))
    viewer.add_image(with_noise(np.broadcast_to(truth, (16, 64, 72))), axis_labels=("t", "y", "x"))
    alone = next_preview(*opened)
    error = levels(alone.data, truth[region_of(alone, viewer.layers[0])[1:]])
    widget.apply_button.click()
    wait_until(lambda: "Advice" in widget.notes.toPlainText() and "joint" in widget.notes.toPlainText())
    widget.switches["joint"].setChecked(True)
    widget.live.setChecked(True)
    joined = next_preview(*opened)
    assert levels(joined.data, truth[region_of(joined, viewer.layers[0])[1:]]) < 0.8 * error


def test_doubts_and_errors_are_shown(opened):
    viewer, widget = opened
    image = noisy(100, 100)
    image[::17, ::19] = 9
    viewer.add_image(image)
    wait_until(lambda: "despike" in widget.notes.toPlainText())
    widget.axes.setText("QX")
    wait_until(lambda: "letters" in widget.notes.toPlainText() and not widget.apply_button.isEnabled())
    viewer.layers.clear()
    viewer.add_image(image > 0.5)
    wait_until(lambda: "Error: array must hold" in widget.notes.toPlainText())
