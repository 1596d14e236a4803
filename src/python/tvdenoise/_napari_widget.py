"""The dock widget of the napari plug-in."""

from concurrent.futures import CancelledError
from typing import Any

import napari
import numpy as np
from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import (QApplication, QCheckBox, QComboBox, QFormLayout, QHBoxLayout, QLabel, QLineEdit,
                            QPlainTextEdit, QProgressBar, QPushButton, QSlider, QWidget)

from ._labelled import letters_for
from ._napari_jobs import Outcome, Region, Task, Worker

MODES: dict[str, dict[str, Any]] = {
    "Total variation": {},
    "With texture": {"texture": True},
    "Adaptive mesh (planes)": {"mesh": "adaptive", "volume": False},
}
SWITCHES = {
    "joint": "planes show one scene",
    "despike": "replace hot pixels",
    "destripe": "remove stripes and ripples",
}
PREVIEW, REMOVED = "tvdenoise preview", "tvdenoise removed"
# Often enough to feel live. A change starts a preview once it has lasted from one look to the next.
_LOOK_MILLISECONDS = 100
# The slider goes from a quarter to four times.
_STEPS_TO_DOUBLE = 10
# The removed noise is shown from minus to plus so many of its deviations.
_REMOVED_CONTRAST = 3
_SHARED_WITH_RESULT = "rgb blending axis_labels scale translate rotate shear affine units".split()


def _guess_axes(layer: Any) -> str:
    usual = {2: "YX", 3: "ZYX", 4: "TZYX", 5: "TCZYX"}.get(layer.ndim, "")
    return letters_for(layer.axis_labels) or usual


def _placed_like(layer: Any, start: list[int]) -> dict[str, Any]:
    """Keywords for a layer whose first sample lies on the sample `start` of this one."""
    origin = np.array(layer.data_to_world(start))
    affine = np.eye(layer.ndim + 1)
    affine[:-1, -1] = origin
    for axis, step in enumerate(np.eye(layer.ndim)):
        affine[:-1, axis] = layer.data_to_world(start + step) - origin
    return {"affine": affine, "units": layer.units}


def _looking_like(layer: Any) -> dict[str, Any]:
    return {name: getattr(layer, name) for name in ("colormap", "contrast_limits", "gamma")}


class DenoiseWidget(QWidget):
    """Looks at the viewer several times a second, and keeps the preview true to what it finds."""

    def __init__(self, napari_viewer: "napari.Viewer") -> None:
        super().__init__()
        self.viewer, self.worker = napari_viewer, Worker()
        self.layer, self.mode, self.axes = QComboBox(), QComboBox(), QLineEdit()
        self.mode.addItems(list(MODES))
        self.axes.setToolTip("A letter for each axis. Z, Y and X are solved together; each T and C alone.")
        self.slider, self.strength_label = QSlider(Qt.Orientation.Horizontal), QLabel()
        self.slider.setRange(-2 * _STEPS_TO_DOUBLE, 2 * _STEPS_TO_DOUBLE)
        self.switches = {name: QCheckBox(f"{name}: {effect}") for name, effect in SWITCHES.items()}
        self.live, self.removed = QCheckBox("Preview what is in view"), QCheckBox("Show the removed noise")
        self.live.setChecked(True)
        self.apply_button, self.cancel_button = QPushButton("Apply to layer"), QPushButton("Cancel")
        self.progress, self.notes, self.command = QProgressBar(), QPlainTextEdit(), QPlainTextEdit()
        self._lay_out()

        self._candidates: list[Any] = []
        self._seen: tuple[Task, Region] | None = None
        self._previewed: tuple[Task, Region] | None = None
        # The layer that the worker is busy with, and the region unless that is all.
        self._running: tuple[Any, Region | None] | None = None
        self._overlays: dict[str, Any] = {}
        self.layer.currentIndexChanged.connect(self._on_layer_chosen)
        self.apply_button.clicked.connect(self._apply)
        self.cancel_button.clicked.connect(self.worker.cancel)
        self.destroyed.connect(self.worker.cancel)
        QApplication.instance().aboutToQuit.connect(self.worker.cancel)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._look)
        self._timer.start(_LOOK_MILLISECONDS)
        self._look()

    def _lay_out(self) -> None:
        form, buttons = QFormLayout(self), QHBoxLayout()
        for label, control in (("Layer", self.layer), ("Axes", self.axes), ("Mode", self.mode),
                               (self.strength_label, self.slider)):
            form.addRow(label, control)
        for button in (self.apply_button, self.cancel_button):
            buttons.addWidget(button)
        for row in (*self.switches.values(), self.live, self.removed, buttons, self.progress, self.notes,
                    QLabel("The same elsewhere"), self.command):
            form.addRow(row)
        for text in (self.notes, self.command):
            text.setReadOnly(True)

    @property
    def busy(self) -> bool:
        return self._running is not None

    @property
    def _applying(self) -> bool:
        return self._running is not None and self._running[1] is None

    @property
    def _chosen(self) -> Any:
        return self._candidates[self.layer.currentIndex()] if self.layer.currentIndex() >= 0 else None

    @property
    def _strength(self) -> float:
        return round(2.0 ** (int(self.slider.value()) / _STEPS_TO_DOUBLE), 2)

    def _list_layers(self) -> None:
        layers = [layer for layer in self.viewer.layers
                  if isinstance(layer, napari.layers.Image) and layer not in self._overlays.values()]
        names = [layer.name for layer in layers]
        if layers == self._candidates and names == list(map(self.layer.itemText, range(self.layer.count()))):
            return
        before, self._candidates = self._chosen, layers
        self.layer.blockSignals(True)
        self.layer.clear()
        self.layer.addItems(names)
        self.layer.setCurrentIndex(layers.index(before) if before in layers else len(layers) - 1)
        self.layer.blockSignals(False)
        if self._chosen is not before:
            self._on_layer_chosen()

    def _on_layer_chosen(self) -> None:
        self.axes.setText("" if self._chosen is None else _guess_axes(self._chosen))
        self._drop_preview()

    def _task(self) -> Task | None:
        layer, letters = self._chosen, self.axes.text().strip().upper()
        if layer is None:
            return None
        if len(letters) != layer.ndim or letters_for(letters) != letters or "S" in letters:
            self.notes.setPlainText(f"Give {layer.ndim} letters for the axes: Y, X, and any of Z, T and C.")
            return None
        keywords = {"axes": letters + "S" * layer.rgb} | MODES[self.mode.currentText()]
        keywords |= {name: True for name, box in self.switches.items() if box.isChecked()}
        if "Z" in letters and "volume" not in keywords:
            keywords["spacing"] = tuple(abs(float(side)) for side, letter in zip(layer.scale, letters)
                                        if letter in "ZYX")
        samples = layer.data[0] if layer.multiscale else layer.data
        if layer.rgb and samples.shape[-1] == 4:
            keywords["opacity_channel"] = 3
        return Task(samples, id(samples), tuple(keywords.items()), self._strength,
                    "layer.data" + "[0]" * layer.multiscale)

    def _visible_region(self, task: Task) -> Region:
        layer, dims = self._chosen, self.viewer.dims
        factors = layer.downsample_factors[layer.data_level]
        first, last = layer.corner_pixels * factors
        shown = [axis for axis in np.subtract(dims.displayed, dims.ndim - layer.ndim) if axis >= 0]
        visible = {int(axis): (int(first[axis]), int(last[axis] + factors[axis] - 1)) for axis in shown}
        return task.region_for(visible, [round(at) for at in layer.world_to_data(dims.point)])

    def _look(self) -> None:
        self._list_layers()
        if self._running is not None and self.worker.future.done():
            self._collect(*self._running)
        task = self._task()
        self._follow(task if self.live.isChecked() and self.isVisible() else None)
        commands = task.commands() if task else ""
        if commands != self.command.toPlainText():
            self.command.setPlainText(commands)
        self.strength_label.setText(f"Strength {self._strength:.2f}")
        self.apply_button.setEnabled(task is not None and not self._applying)
        self.cancel_button.setEnabled(self._applying)
        self.progress.setValue(int(100 * self.worker.fraction) if self.busy else 0)
        if REMOVED in self._overlays and self._overlays[REMOVED].visible != self.removed.isChecked():
            self._overlays[REMOVED].visible = self.removed.isChecked()

    def _follow(self, task: Task | None) -> None:
        if task is None:
            self._drop_preview()
            return
        wanted = task, self._visible_region(task)
        if wanted == self._seen and wanted != self._previewed and not self._applying:
            self._previewed, self._running = wanted, (self._chosen, wanted[1])
            self.worker.start(*wanted)
        self._seen = wanted

    def _drop_preview(self) -> None:
        if not self._applying:
            self.worker.cancel()
            self._running = None
        self._previewed = None
        while self._overlays:
            if (overlay := self._overlays.popitem()[1]) in self.viewer.layers:
                self.viewer.layers.remove(overlay)

    def _apply(self) -> None:
        if (task := self._task()) is not None:
            self._previewed, self._running = None, (self._chosen, None)
            self.worker.start(task, None)
            self._look()

    def _collect(self, layer: Any, region: Region | None) -> None:
        self._running = None
        try:
            outcome = self.worker.future.result()
        except Exception as error:
            self.notes.setPlainText("Cancelled." if isinstance(error, CancelledError) else f"Error: {error}")
            return
        self.notes.setPlainText("\n\n".join(outcome.notes))
        if region is not None:
            self._show_preview(layer, region, outcome)
            return
        self.live.setChecked(False)  # It would hide the result.
        same = {name: getattr(layer, name) for name in _SHARED_WITH_RESULT}
        self.viewer.add_image(outcome.result, name=f"{layer.name} denoised", **same, **_looking_like(layer))

    def _show_preview(self, layer: Any, region: Region, outcome: Outcome) -> None:
        placed = _placed_like(layer, [part.start for part in region])
        limit = _REMOVED_CONTRAST * float(np.nanstd(outcome.removed)) or 1.0
        # Colours are shown from 0 to 1, whatever their limits.
        noise = (outcome.removed[..., :3] / (2 * limit) + 0.5).clip(0, 1) if layer.rgb else outcome.removed
        noise_look = {"contrast_limits": (0, 1) if layer.rgb else (-limit, limit),
                      "visible": self.removed.isChecked()}
        selected = list(self.viewer.layers.selection)
        for name, samples, look in ((PREVIEW, outcome.result, _looking_like(layer)),
                                    (REMOVED, noise, noise_look)):
            if self._overlays.get(name) in list(self.viewer.layers):
                for attribute, value in ({"data": samples} | placed | look).items():
                    setattr(self._overlays[name], attribute, value)
            else:
                self._overlays[name] = self.viewer.add_image(samples, name=name, rgb=layer.rgb,
                                                             axis_labels=layer.axis_labels, **placed, **look)
        self.viewer.layers.selection = selected
