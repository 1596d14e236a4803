#!/usr/bin/python3
"""Fits the three regressions that read the noise on generated pictures, and prints their errors on others.

`cmake --build build --target fit_noise` runs this. The library computes all inputs; see evidence.cpp.
"""
import argparse
import ctypes
import textwrap
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np

from noises import TO_LUMA_CHROMA, degraded
from perceptron import Perceptron
from scenes import in_colour, log_uniform, scene

EVEN_SPECTRUM, SHARE, EXPLANATION, EXPLAINED_SPECTRUM, PHOTON_SPECTRUM, SPECKLE_SPECTRUM = range(6)
NAMES = ("spectrum", "share", "explanation")
BANDS, SPECTRUM_OUTPUTS = 15, 20
BAND_SIZES = np.array([2, 5, 5, 4, 5, 15, 13, 15, 19, 18, 19, 31, 31, 31, 42], "f4")
THIRDS = 3 * 2 * BANDS  # columns of evidence.cpp's powers_by_thirds
HARMFUL_DECIBELS = 3
# Where noise and scene cannot be told apart, this draws the bands to the side that does less harm. The
# level of white noise is spared: it is seldom in doubt, and would only be biased.
PRICE_OF_DECIBEL = 8
DRAWS_PER_SCENE = 2
SIDES = {(28, 64): 0.1, (64, 176): 0.76, (176, 288): 0.12, (288, 512): 0.02}  # and their shares
# In the RMS error of a logarithmic variance: what each explanation must gain over the flat one.
PRICES = np.array([0, 0.02, 0.025, 0.04, 0.05, 0.07], "f4")
# Too high a reading destroys the scene, and too low a one only leaves some noise.
SHARE_READ_TOO_HIGH = 0.42


def as_planes(image):
    if image.shape[2] == 3:
        image = image @ TO_LUMA_CHROMA.T
    return np.ascontiguousarray(np.moveaxis(image, 2, 0), "f4")


class Library:

    def __init__(self, path):
        self.calls = ctypes.CDLL(str(path))
        self.calls.measure_case.restype = ctypes.c_void_p
        self.calls.case_table.restype = ctypes.POINTER(ctypes.c_float)
        self.coefficients = {name: np.zeros(4, "f4") for name in NAMES}

    def measure(self, noisy, noise, blocks=1024):
        """Both have rows, columns and channels."""
        low, span = noisy.min(), np.ptp(noisy) + 1e-30
        noisy, noise = as_planes((noisy - low) / span), as_planes(noise / span)
        return ctypes.c_void_p(self.calls.measure_case(noisy.ctypes, noise.ctypes, *noisy.shape, blocks))

    def table(self, cases, kind, most_rows=3):
        """The rows of all cases, and for each the number of its case."""
        pointers = (ctypes.c_void_p * 3)(*(values.ctypes.data for values in self.coefficients.values()))
        lengths, shape = (ctypes.c_int * 3)(*map(len, self.coefficients.values())), (ctypes.c_int * 2)()
        rows, owners = [], []
        for number, case in enumerate(cases):
            values = self.calls.case_table(case["handle"], kind, pointers, lengths, shape)
            if shape[0]:
                chosen = np.linspace(0, shape[0] - 1, min(shape[0], most_rows)).astype(int)
                rows.append(np.ctypeslib.as_array(values, tuple(shape))[chosen])
                owners += [number] * len(chosen)
        return np.concatenate(rows), np.array(owners)


def generate(library, seeds):
    cases = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        side = log_uniform(rng, *list(SIDES)[rng.choice(len(SIDES), p=list(SIDES.values()))])
        stretch = log_uniform(rng, 0.5, 2) if rng.random() < 0.3 else 1
        family, clean = scene(
            rng, tuple(8 * max(round(side * factor / 8), 3) for factor in (stretch, 1 / stretch)))
        clean = in_colour(rng, clean) if rng.random() < 0.27 else clean[..., None]
        for _ in range(DRAWS_PER_SCENE):
            clean = np.ascontiguousarray(clean[::-1].swapaxes(0, 1), "f4")
            case, noise = degraded(rng, clean, family == "drawing")
            handle = library.measure(case.noisy, noise, 128 if rng.random() < 0.1 else 1024)
            cases.append({
                "handle": handle, "words": [family, *case.words], "compressed": case.compressed, "white":
                [case.white] + 2 * [case.white and "blotches" not in case.words]
            })
    return cases


def laplace_gradient(values, log_errors, truth):
    """Of the likelihood, weighted by the root of the error so that hard cases still count."""
    miss, errors = values - truth, np.exp(np.clip(log_errors, -4.5, 4))
    side = np.clip(miss /
                   (0.3 * errors), -1, 1) * np.where(miss > 0, 1 - SHARE_READ_TOO_HIGH, SHARE_READ_TOO_HIGH)
    return 2 * side / np.sqrt(errors), np.maximum(1 - (abs(miss) + 0.015) / errors, -8) * np.minimum(
        errors, 1) ** 0.25


def wiener_error(assumed, targets):
    """In decibels, of a Wiener filter for the assumed noise; and its slopes in the logarithm of that."""
    powers, noise = np.moveaxis(targets[:, -THIRDS:].reshape(-1, 3, 2, BANDS), 2, 0)
    signal = np.maximum(powers - noise, 0.01 * noise)
    removed = np.minimum(assumed / (signal + noise + 1e-9), 1)
    # A block's mean keeps all its noise.
    error = ((removed ** 2 * signal + (1 - removed) ** 2 * noise) @ BAND_SIZES + noise[..., 0]).sum(1) + 1e-6
    slopes = 2 * BAND_SIZES * ((removed < 1) * removed * (removed * signal - (1 - removed) * noise)).sum(1)
    return 10 * np.log10(error), 10 / np.log(10) * slopes / error[:, None]


def spectrum_gradient(outputs, targets):
    """The outputs that the library reads are followed by the error of each band."""
    bands, band_errors = laplace_gradient(outputs[:, :BANDS], outputs[:, SPECTRUM_OUTPUTS:],
                                          targets[:, :BANDS])
    variance, doubt = laplace_gradient(outputs[:, BANDS], outputs[:, BANDS + 1], targets[:, BANDS])
    powers = np.exp(np.minimum(outputs[:, None, :BANDS + 1], 20))
    shaped_error, shaped_slopes = wiener_error(powers[..., :BANDS], targets)
    white_error = wiener_error(powers[..., BANDS:], targets)[0]
    least_error = wiener_error(targets[:, -THIRDS:].reshape(-1, 3, 2, BANDS)[:, :, 1], targets)[0]
    has_noise, read_as_white = targets[:, BANDS] > -6, outputs[:, BANDS + 2] > 0
    harm = np.where(read_as_white, white_error, shaped_error) - least_error
    harmful = has_noise * (1 + np.tanh(harm - HARMFUL_DECIBELS)) / 2
    chances = (1 + np.tanh(outputs[:, BANDS + 2:SPECTRUM_OUTPUTS] / 2)) / 2
    odds = chances - np.column_stack([targets[:, BANDS + 1:-THIRDS], harmful])
    bands += PRICE_OF_DECIBEL * has_noise[:, None] * shaped_slopes
    return np.column_stack([bands, 5 * variance, 2 * doubt, odds * (5, 2, 3), 0.3 * band_errors])


def share_gradient(outputs, targets):
    return np.column_stack(laplace_gradient(outputs[:, 0], outputs[:, 1], targets))


def explanation_gradient(scores, costs):
    """Of the expected cost, and a little of the cross-entropy, which keeps every candidate alive."""
    chances = np.exp(scores - scores.max(1, keepdims=True))
    chances /= chances.sum(1, keepdims=True)
    regrets = np.minimum(costs - costs.min(1, keepdims=True), 1)
    return chances * (regrets - (chances * regrets).sum(1, keepdims=True)) + 0.02 * (chances - (regrets == 0))


def spectrum_rows(library, cases, kind):
    """Inputs, targets, the number of each row's case, and its plane."""
    table, owners = library.table(cases, kind)
    inputs, planes, truth, thirds = np.split(table, np.array([-BANDS - 2, -BANDS - 1, 0]) - THIRDS, 1)
    planes, truth = planes[:, 0].astype(int), np.maximum(truth, truth.max(1, keepdims=True) - 9)
    labels = [(cases[k]["white"][plane], cases[k]["compressed"]) for k, plane in zip(owners, planes)]
    return inputs, np.column_stack([truth, labels, thirds]).astype("f4"), owners, planes


def fit(library, cases):
    """Each regression is fitted to what those before it give. Returns that of the spectrum."""
    rng = np.random.default_rng(0)
    even = spectrum_rows(library, cases, EVEN_SPECTRUM)[:2]
    spectrum = Perceptron(even[0], (96, 64), SPECTRUM_OUTPUTS + BANDS, rng)
    spectrum.fit(*even, spectrum_gradient, 14, 1e-2, 0.1)
    library.coefficients["spectrum"] = spectrum.coefficients(SPECTRUM_OUTPUTS)

    table = library.table(cases[::6], SHARE, 24)[0]
    share = Perceptron(table[:, :-1], (32, 16), 2, rng)
    share.fit(table[:, :-1], table[:, -1], share_gradient, 12, 6e-3, 0.01, 512)
    library.coefficients["share"] = share.coefficients()

    table, owners = library.table(cases[1::3], EXPLANATION)
    inputs, costs = table[:, :-len(PRICES)], table[:, -len(PRICES):] + PRICES
    # A fit also follows the noise's own chance variation, which must not count for it.
    for row, owner in zip(costs, owners):
        words = set(cases[1 + 3 * owner]["words"])
        row[1:] += 2 * PRICES[1:] * ("even" in words and not words & {"uneven", "bytes"})
        row[4:] += (2 * PRICES[4:] + 0.4 * ("jpeg" in words)) * ("uneven" not in words)
        # The risk estimate needs the law of skewed noise even where the scene is flat.
        row[[0, 4]] += 0.15 * (bool(words & {"counts", "speckle"}) and "jpeg" not in words)
    explanation = Perceptron(inputs, (32, 16), len(PRICES), rng)
    explanation.fit(inputs, costs, explanation_gradient, 60, 6e-3, 0.1)
    library.coefficients["explanation"] = explanation.coefficients()

    # Users also name laws that the noise does not follow.
    explained = [
        spectrum_rows(library, some, kind)[:2]
        for some, kind in ((cases, EXPLAINED_SPECTRUM), (cases[::21], PHOTON_SPECTRUM), (cases[1::21],
                                                                                         SPECKLE_SPECTRUM))
    ]
    spectrum.fit(*map(np.concatenate, zip(even, *explained)), spectrum_gradient, 45, 8e-3, 0.05)
    library.coefficients["spectrum"] = spectrum.coefficients(SPECTRUM_OUTPUTS)
    return spectrum


def report(library, spectrum, cases):
    """By kind of case: how far luma's deviation, and its amplitude near 8 pixels, are from the truth."""
    misses = {}
    for kind in (EVEN_SPECTRUM, EXPLAINED_SPECTRUM):
        inputs, targets, owners, planes = spectrum_rows(library, cases, kind)
        for outputs, truth, owner, plane in zip(spectrum(inputs), targets, owners, planes):
            coarse = outputs[BANDS] if outputs[BANDS + 2] > 0 else outputs[2:5].mean()
            if plane == 0 and "none" not in cases[owner]["words"]:
                misses[owner] = (outputs[BANDS] - truth[BANDS]) / 2, (coarse - truth[2:5].mean()) / 2
    by_word = defaultdict(list)
    for owner, miss in misses.items():
        for word in {"all", *cases[owner]["words"]}:
            by_word[word].append(miss)
    print(f"{'':12}cases   deviation: median error, 2x high, 2x low   coarse: the same")
    for word, found in sorted(by_word.items()):
        columns = (f"{np.expm1(np.median(abs(miss))):17.1%}"
                   f"{np.mean(miss > np.log(2)):7.1%}{np.mean(miss < -np.log(2)):7.1%}"
                   for miss in np.transpose(found))
        print(f"{word:12}{len(found):5}", *columns)


def write(library, folder):
    for name, values in library.coefficients.items():
        numbers = " ".join(f"{round(float(value), 4):g}," for value in values)
        text = f"// Written by tests/fit/fit_noise.py.\n{textwrap.fill(numbers, 240)}\n"
        (folder / f"fitted_{name}.inc").write_text(text)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="evidence.cpp, built as a module")
    parser.add_argument("folder", type=Path, help="where the coefficients go")
    parser.add_argument("--scenes", type=int, default=70000)
    arguments = parser.parse_args()
    cv2.setNumThreads(0)
    library = Library(arguments.library)
    spectrum = fit(library, generate(library, range(1000, 1000 + arguments.scenes)))
    write(library, arguments.folder)
    report(library, spectrum, generate(library, range(1000)))


if __name__ == "__main__":
    main()
