"""What instruments and files do to a clean picture, for fitting the noise reading."""
from dataclasses import dataclass

import cv2
import numpy as np

from scenes import blur, coloured, frequencies, log_uniform, resized, slopes, standard, unit_range, white

TO_LUMA_CHROMA = np.array([[1, 1, 1] / np.sqrt(3), [1, 0, -1] / np.sqrt(2), [1, -2, 1] / np.sqrt(6)], "f4")


@dataclass
class Case:
    """Rows, columns and channels."""
    noisy: np.ndarray
    clean: np.ndarray
    words: list
    white: bool = True
    compressed: float = 0

    def apply(self, word, change, keeps_white=False):
        self.words.append(word)
        self.white &= keeps_white
        self.noisy, self.clean = (np.atleast_3d(change(image)).astype("f4")
                                  for image in (self.noisy, self.clean))


def pick(rng, **shares):
    ends = np.cumsum(list(shares.values()))
    return list(shares)[np.searchsorted(ends, rng.random() * ends[-1])]


def spectrum(rng, kind, shape):
    fy, fx = frequencies(shape)
    radius = np.hypot(fy, fx)

    def soft(down, across):
        return np.exp(-np.minimum(2 * np.pi ** 2 * ((down * fy) ** 2 + (across * fx) ** 2), 30))

    if kind == "soft":
        width = log_uniform(rng, 0.35, 1.6)
        stretch = log_uniform(rng, 0.6, 1.7) if rng.random() < 0.25 else 1
        floor = log_uniform(rng, 0.01, 0.5) if rng.random() < 0.3 else 0
        return np.hypot(soft(width * stretch, width / stretch), floor)
    if kind == "ramp":  # tomography, with the usual windows
        cut = rng.uniform(0.4, 0.9)
        window = [np.sinc(radius / (2 * cut)),
                  np.cos(np.pi / 2 * np.minimum(radius / cut, 1)), 1][rng.integers(3)]
        return radius ** rng.uniform(0.3, 0.6) * window * np.sinc(radius) ** rng.uniform(0, 2.5) + 1e-3
    if kind == "streaked":  # a slow amplifier, or resampling along one axis
        along, memory = fx if rng.random() < 0.6 else fy, rng.uniform(0.15, 0.88)
        if rng.random() < 0.7:
            return (1 + memory ** 2 - 2 * memory * np.cos(2 * np.pi * along)) ** -0.5 + 0 * radius
        return np.exp(-np.minimum(2 * (2 * np.pi * memory * along) ** 2, 30)) + 0.01 + 0 * radius
    if kind == "blotchy":
        width = log_uniform(rng, 1, 3.5)
        return np.hypot(1, log_uniform(rng, 0.15, 0.9) * 3.5 * width * soft(width, width))
    if kind == "pink":
        return (radius + 0.02) ** -rng.uniform(0.15, 0.6)
    if kind == "banded":  # magnetic resonance, filled with zeros or apodised
        down, across = rng.uniform(0.25, 0.6, 2)
        reach = np.maximum(fy / down, fx / across) if rng.random() < 0.6 else radius / across
        return 1 / (1 + np.minimum(reach, 3) ** rng.uniform(4, 30)) + 0.005
    return 1 + log_uniform(rng, 0.3, 2) * (1 - soft(*[rng.uniform(0.6, 1.5)] * 2))  # sharpened


def grain(rng, kind, shape):
    """Noise of deviation 1."""
    if kind != "white":
        amplitudes = spectrum(rng, kind, shape[:2])
        return np.dstack([coloured(rng, amplitudes) for _ in range(shape[2])])
    tails = rng.random()
    if tails < 0.03:
        return standard(rng.random(shape, dtype="f4"))
    if tails < 0.08:
        return standard(white(rng, shape) * np.exp(np.float32(rng.uniform(0.2, 0.5)) * white(rng, shape)))
    return white(rng, shape)


def coherent_speckle(rng, shape):
    """The intensity of scattered waves under a beam that may be wider than long: ultrasound, OCT, radar."""
    fy, fx = frequencies(shape[:2])
    width, stretch = log_uniform(rng, 0.5, 2), log_uniform(rng, 0.55, 1.8)
    squares = (width * stretch * fy) ** 2 + (width / stretch * fx) ** 2
    beam = np.exp(-np.minimum(2 * np.pi ** 2 * squares, 30))
    parts = 2 * rng.choice([1, 1, 1, 2, 4])
    return np.dstack([sum(coloured(rng, beam) ** 2 for _ in range(parts)) for _ in range(shape[2])])


def level_by_position(rng, shape, abrupt):
    y, x = np.meshgrid(*(np.linspace(-1, 1, side, dtype="f4") for side in shape), indexing="ij")
    kind, ratio = rng.choice([0, 0, 1, 2, 3, 4, 5] if abrupt else [0, 0, 0, 2]), log_uniform(
        rng, 1.5, 6 if abrupt else 3.5)
    if kind < 2:
        rise = unit_range((x - np.float32(rng.normal(0, 0.2))) ** 2 +
                          (y - np.float32(rng.normal(0, 0.2))) ** 2)
        level = 1 + (ratio - 1) * (rise if rng.random() < 0.7 else 1 - rise)
    elif kind == 2:
        level = ratio ** unit_range(slopes(rng, shape))
    elif kind == 3:  # tiles
        level = resized(ratio ** rng.random(rng.integers(1, 5, 2), dtype="f4"), shape, cv2.INTER_NEAREST)
    elif kind == 4:  # a part that was painted over
        level = np.where(slopes(rng, shape) > rng.uniform(-0.5, 1), log_uniform(rng, 1e-3, 0.2), 1)
    else:  # bars
        level = np.where(abs(y if rng.random() < 0.5 else x) > rng.uniform(0.3, 0.8), ratio ** -1.7, 1)
    return (level / np.sqrt(np.mean(level ** 2))).astype("f4")[..., None]


def exposed(rng, clean, drawn):
    """The picture as a detector records it."""
    kind = pick(rng, white=52, soft=18, ramp=8, streaked=9, blotchy=10, pink=2, banded=4, sharpened=2)
    law = pick(rng, even=46, rising=14, counts=17, speckle=14, magnitude=4, toned=4, none=60 if drawn else 3)
    contrast = float(clean.std()) + 1e-3
    sigma = contrast * (log_uniform(rng, 0.04, 3) if rng.random() < (0.4 if drawn else 0.87) else log_uniform(
        rng, 2e-4 if drawn else 1e-3, 8))
    if law == "none":
        return Case(clean.copy(), clean, [law])
    if law in ("counts", "speckle"):
        kind = "white" if rng.random() < (0.8 if law == "counts" else 0.1) else kind
    if law not in ("even", "toned"):
        clean = clean ** np.float32(rng.choice([1, 1, 2.2])) + np.float32(log_uniform(rng, 0.003, 0.5))
    if law == "counts":
        photon = min(sigma ** 2 / clean.mean(), clean.mean() / 0.02)
        if rng.random() < 0.25:
            photon = clean.mean() / log_uniform(rng, 0.02, 3)
        noisy = rng.poisson(np.minimum(clean / photon, 1e12)).astype("f4")
        extra = rng.random()
        if extra < 0.15:  # a multiplier's gain differs from photon to photon
            noisy += np.sqrt(noisy) * np.float32(rng.uniform(0.2, 0.7)) * white(rng, clean.shape)
        if extra < 0.08 or extra > 0.7:
            noisy += np.float32(log_uniform(rng, 0.1, 3)) * white(rng, clean.shape)
        elif noisy.mean() < 0.3 and extra > 0.4:  # a counter that is full at one
            noisy, clean = np.minimum(noisy, 1), photon * -np.expm1(-clean / photon)
        noise = noisy * np.float32(photon) - clean
        if kind != "white":
            amplitudes = spectrum(rng, kind, clean.shape[:2]).astype("f4")
            amplitudes /= amplitudes.max()
            noise = np.dstack(
                [cv2.idct(cv2.dct(plane.copy()) * amplitudes) for plane in np.moveaxis(noise, 2, 0)])
    elif law == "speckle":
        looks = max(1, min(np.mean(clean ** 2) /
                           sigma ** 2, 300)) if rng.random() < 0.6 else rng.integers(1, 6)
        if kind == "white":
            factor = rng.standard_gamma(looks, clean.shape, dtype="f4")
        else:
            kind, factor = "coherent", coherent_speckle(rng, clean.shape)
        factor = np.sqrt(factor) if rng.random() < (0.3 if kind == "white" else 0.65) else factor
        noise = clean * (factor / factor.mean() - 1)
    elif law == "magnitude":
        sigma = min(sigma, contrast)
        both = grain(rng, kind, (*clean.shape[:2], 2 * clean.shape[2])) * np.float32(sigma)
        noisy = np.hypot(clean + both[..., ::2], both[..., 1::2])
        # The mean of Rice's distribution, nearly.
        clean = np.sqrt(clean ** 2 + sigma ** 2 * (1 + 0.57 / (1 + (clean / sigma) ** 2)))
        noise = noisy - clean
    else:
        level = np.ones_like(clean)
        if law == "rising":
            level = clean ** np.float32(rng.choice([0.5, 0.5, rng.uniform(0.25, 1)]))
        elif law == "toned":
            level = np.exp(
                np.float32(rng.uniform(0.3, 0.8)) * np.cos(rng.uniform(2, 5) * (clean - rng.random())))
        noise = np.float32(sigma / np.sqrt(np.mean(level ** 2))) * level * grain(rng, kind, clean.shape)
    words, is_white = [law, kind], kind == "white"
    if law in ("even", "rising", "magnitude") and rng.random() < 0.2:
        words.append("uneven")
        noise = noise * level_by_position(rng, clean.shape[:2], is_white)
    if clean.shape[2] == 3:
        mix = pick(rng, alike=6, gains=2, blotches=2, shared=1)
        if mix == "gains":
            noise = noise * np.exp(rng.normal(0, 0.5, 3))
        elif mix != "alike":
            words.append(mix)
            parts = noise @ TO_LUMA_CHROMA.T
            if mix == "shared":
                parts[..., 1:] *= log_uniform(rng, 0.05, 0.7)
            else:
                blotches = blur(white(rng, clean.shape), log_uniform(rng, 1, 4))[..., 1:]
                parts[..., 1:] += standard(blotches) * noise.std() * log_uniform(rng, 0.3, 3)
            noise = parts @ TO_LUMA_CHROMA
    return Case((clean + noise).astype("f4"), clean.astype("f4"), words, is_white)


def through_a_camera(rng, clean):
    """A mosaic with photon noise, interpolated, toned, smoothed and sharpened."""
    light = (0.02 + 0.9 * blur(clean, log_uniform(rng, 0.4, 2.5))) ** np.float32(2.2)
    y, x = np.indices(clean.shape[:2])
    site = y % 2 + x % 2
    raw = np.take_along_axis(light, site[..., None], 2)[..., 0]
    gains = np.array([rng.uniform(1.2, 2.2), 1, rng.uniform(1.2, 2.2)], "f4")[site]
    variance = log_uniform(rng, 3e-5, 1e-2) * gains * (raw + log_uniform(rng, 0.002, 0.05))
    case = Case(raw + np.sqrt(variance) * white(rng, raw.shape), raw, [])
    method = rng.choice([cv2.COLOR_BayerBG2RGB, cv2.COLOR_BayerBG2RGB_EA])
    saturation, chroma_blur = np.float32(rng.uniform(1, 1.7)), log_uniform(rng, 0.4, 4)
    luma_blur, sharpening = log_uniform(rng, 0.3, 0.9), np.float32(rng.uniform(0, 1.2))
    detail, coring = np.float32(rng.uniform(0, 1)), np.float32(
        np.sqrt(variance.mean()) * log_uniform(rng, 0.1, 3))
    reach = log_uniform(rng, 1, 3)

    def develop(mosaic):
        rgb = cv2.cvtColor(np.clip(mosaic * 50000 + 5000, 0, 65535).astype("u2"), int(method)).astype("f4")
        rgb = (rgb - 5000) / 50000
        rgb += detail * (mosaic - blur(mosaic, 0.8) - rgb[..., 1] + blur(rgb[..., 1].copy(), 0.8))[..., None]
        parts = (np.maximum(rgb, 0) + np.float32(0.003)) ** np.float32(1 / 2.2) @ TO_LUMA_CHROMA.T
        luma = blur(parts[..., 0].copy(), luma_blur)
        fine = luma - blur(luma, reach)
        flat = coring ** 2 / (coring ** 2 + blur(fine * fine, 1) + 1e-12)  # the noise stays beside edges
        luma += fine * (sharpening - (0.85 + sharpening) * flat)
        return np.dstack([luma, saturation * blur(parts, chroma_blur)[..., 1:]]) @ TO_LUMA_CHROMA

    case.apply("camera", develop)
    return case


def resample(rng, case):
    shape, kind = case.clean.shape[:2], pick(rng, repeated=3, enlarged=4, turned=2)
    if kind == "turned":
        matrix = cv2.getRotationMatrix2D((shape[1] / 2, shape[0] / 2), rng.uniform(0, 45),
                                         rng.uniform(1, 1.2))
        case.apply(kind,
                   lambda image: cv2.warpAffine(image, matrix, shape[::-1], borderMode=cv2.BORDER_REFLECT))
        return
    factors = np.full(2,
                      rng.choice([2, 2, 2, 3, 4]) if kind == "repeated" else log_uniform(rng, 1.2, 3.5),
                      float)
    if rng.random() < 0.25:
        factors[rng.integers(2)] = 1
    method = cv2.INTER_NEAREST if kind == "repeated" else int(rng.choice([cv2.INTER_LINEAR, cv2.INTER_CUBIC]))
    rows, columns = (np.array(shape) / factors).astype(int) + 2
    top, left = rng.integers(0, 2, 2) * (rng.random() < 0.3) * (factors > 1)
    case.apply(
        kind, lambda image: cv2.resize(image[:rows, :columns], None, fx=factors[1], fy=factors[0],
                                       interpolation=method)[top:top + shape[0], left:left + shape[1]])


def store_in_bytes(rng, case, as_jpeg):
    """Rounding counts as noise. What clipping or JPEG does to the clean picture does not."""
    low, high = float(case.clean.min()), float(case.clean.max())
    gain = 255 / (high - low +
                  1e-9) * (rng.uniform(0.7, 1.3) if rng.random() < 0.8 else log_uniform(rng, 0.05, 1))
    black = rng.uniform(-10, 25)
    noisy, clean = (np.clip((image - low) * np.float32(gain) + np.float32(black), 0, 255)
                    for image in (case.noisy, case.clean))
    case.noisy, case.clean = noisy.round(), clean.round() if "none" in case.words else clean
    case.words.append("bytes")
    if not as_jpeg:
        return
    quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.choice([rng.uniform(40, 90), rng.uniform(85, 99)]))]
    packed, packed_clean = (np.atleast_3d(
        cv2.imdecode(cv2.imencode(".jpg",
                                  image.round().astype("u1"), quality)[1], cv2.IMREAD_UNCHANGED)).astype("f4")
                            for image in (noisy, clean))
    before = np.mean((case.noisy - clean).mean(2) ** 2)
    lost = np.mean((packed - case.noisy).mean(2) ** 2)
    case.compressed = float(np.clip(2 * lost / (before + 1e-9) - 0.3, 0, 1)) * ("none" not in case.words)
    case.white &= bool(lost < 0.03 * before)
    case.noisy, case.clean = packed, min(clean, packed_clean, key=lambda image: np.mean(
        (packed - image) ** 2))
    case.words.append("jpeg")


def framed(rng, image):
    """A reconstruction's circle, a mask or a border."""
    shape = image.shape[:2]
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in shape), indexing="ij")
    turn = rng.choice([0, rng.uniform(0, 1.5)])
    inside = [
        x * x + y * y < rng.uniform(0.6, 1.1),
        slopes(rng, shape) > rng.uniform(-1, 0.6),
        abs(np.cos(turn) * y + np.sin(turn) * x) < rng.uniform(0.4, 0.9)
    ][rng.choice([0, 0, 1, 2])]
    return np.where(inside[..., None], image, np.float32(rng.choice([0, 0, image.min(), image.max()])))


def degraded(rng, clean, drawn):
    """A Case, and the noise in it. That goes on under a frame, and leaves out impulses."""
    from_camera = clean.shape[2] == 3 and rng.random() < 0.36
    case = through_a_camera(rng, clean) if from_camera else exposed(rng, clean, drawn)
    if from_camera and rng.random() < 0.15:
        case.apply("grey", lambda image: image.mean(2))
    if rng.random() < 0.09:
        resample(rng, case)
    if from_camera or rng.random() < 0.27:
        store_in_bytes(rng, case,
                       rng.random() < (0.6 if from_camera else 0.3 if clean.shape[2] == 3 else 0.2))
    noise = case.noisy - case.clean
    if rng.random() < 0.04:
        case.words.append("impulses")
        hit = rng.random(noise.shape) < log_uniform(rng, 2e-4, 0.01)
        case.noisy = case.noisy + hit * np.float32(
            np.ptp(case.noisy) * log_uniform(rng, 0.5, rng.choice([10, 3000])))
    if rng.random() < (0.25 if {"counts", "coherent"} & set(case.words) else 0.12):
        case.words.append("framed")
        case.noisy = framed(rng, case.noisy)
    return case, noise
