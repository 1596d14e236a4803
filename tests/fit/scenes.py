"""Clean pictures of many kinds, for fitting the noise reading. Each is float32, of about unit contrast."""
import cv2
import numpy as np

# Drawing normal values anew for each picture would take a tenth of the time.
NORMAL_VALUES = np.random.default_rng(0).standard_normal(1 << 23, dtype="f4")
NORMAL_VALUES.flags.writeable = False


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def white(rng, shape):
    count = int(np.prod(shape))
    return NORMAL_VALUES[rng.integers(len(NORMAL_VALUES) - count):][:count].reshape(shape)


def standard(image):
    return (image - image.mean()) / (image.std() + 1e-12)


def unit_range(image):
    return (image - image.min()) / (np.ptp(image) + 1e-12)


def blur(image, across, down=None):
    return cv2.GaussianBlur(image, (0, 0), across, sigmaY=down or across, borderType=cv2.BORDER_REFLECT)


def resized(image, shape, method=cv2.INTER_AREA):
    return cv2.resize(image, shape[::-1], interpolation=method)


def frequencies(shape):
    """Of a cosine transform, in cycles a pixel. The sides are even."""
    return (np.arange(shape[0], dtype="f4")[:, None] / (2 * shape[0]),
            np.arange(shape[1], dtype="f4")[None] / (2 * shape[1]))


def coloured(rng, amplitudes):
    """A Gaussian field of deviation 1 with the given spectrum."""
    return standard(cv2.idct(white(rng, amplitudes.shape) * amplitudes.astype("f4")))


def swell(rng, shape, width):
    """A Gaussian field with features of about this width."""
    fy, fx = frequencies(shape)
    lowest = 0.5 / max(shape)
    width = min(width, 0.2 / lowest)
    return coloured(rng, np.exp(-np.minimum(20 * width ** 2 * (fy * fy + fx * fx), 40)))


def fractal(rng, shape, slope=None):
    fy, fx = frequencies(shape)
    stretch = log_uniform(rng, 0.3, 3) if rng.random() < 0.3 else 1
    knee = log_uniform(rng, 0.003, 0.05)
    slope = slope or rng.uniform(1.1, 2.6)
    return coloured(rng, (fy * fy * stretch + fx * fx / stretch + knee * knee) ** (-slope / 2))


def clouds(rng, shape):
    if rng.random() < 0.4:
        widths = log_uniform(rng, 1.6, 8) * rng.uniform(2, 3.5) ** np.arange(rng.integers(2, 5))
        growth = rng.uniform(0.7, 1.7)
        field = standard(sum(np.float32(width ** growth) * swell(rng, shape, width) for width in widths))
    else:
        field = fractal(rng, shape)
    bend = rng.integers(5)
    return [field, field, np.exp(field * rng.uniform(0.3, 1.2)), -abs(field), np.tanh(2 * field)][bend]


def leaves(rng, shape, bare=False):
    """Opaque shapes of all sizes that hide each other, as the objects of a photograph do."""
    scale = int(rng.choice([1, 2, 2]))
    height, width = scale * shape[0], scale * shape[1]
    count = int(log_uniform(rng, 4, 600) * (shape[0] * shape[1] / 128 ** 2) ** 0.6) + 2
    labels = np.zeros((height, width), "u1")
    radii = np.minimum(scale * log_uniform(rng, 1, 12) / np.sqrt(rng.uniform(1e-3, 1, count)), width / 2)
    corners, upright = int(rng.choice([3, 4, 4, 12])), rng.random() < 0.4
    angles = (np.arange(corners) + 0.5) * 2 * np.pi / corners
    outline = np.cos(angles) + 1j * np.sin(angles) * np.exp(rng.normal(0, rng.uniform(0, 1.3), (count, 1)))
    turns = np.exp(1j * rng.uniform(0, 7, (count, 1)) * (not upright))
    centres = rng.uniform(0, width, (count, 1)) + 1j * rng.uniform(0, height, (count, 1))
    points = centres + radii[:, None] * turns * outline
    for k, polygon in enumerate(np.stack([points.real, points.imag], -1).astype("i4")):
        cv2.fillConvexPoly(labels, polygon, 1 + k % 255)

    def by_leaf(values):
        return resized(cv2.LUT(labels, values.astype("f4")), shape)

    shades = rng.uniform(-1.7, 1.7, 256) if rng.random() < 0.6 else rng.laplace(0, 0.7, 256)
    image = by_leaf(shades)
    for _ in range(0 if bare else rng.choice([0, 1, 2, 2, 3])):
        share, strength = rng.uniform(0.2, 1.2), log_uniform(rng, 0.02, 0.8)
        amounts = strength * (rng.random(256) < share) * np.exp(rng.normal(0, rng.uniform(0.2, 1), 256))
        cover = fractal(rng, shape, rng.uniform(0.1, 1.5)) if share < 0.5 else standard(surface(rng, shape))
        image = image + by_leaf(amounts) * cover
    return image


def surface(rng, shape):
    """What covers an object: shading, grit, grass, gravel, cloth."""
    kind = rng.integers(7)
    if kind == 6:
        return threads(rng, shape, rng.integers(1, 3), 8)
    if kind == 0:
        return fractal(rng, shape, rng.uniform(1, 2))
    if kind == 1:  # pebbles in light and shade
        return np.tanh(2 * swell(rng, shape, log_uniform(rng, 1, 4))) + fractal(rng, shape, 1.2) / 3
    if kind < 4:
        gusts = np.exp(np.float32(rng.uniform(0.3, 1)) * swell(rng, shape, log_uniform(rng, 1, 12)))
        soft = rng.random() < 0.3
        return gusts * (swell(rng, shape, rng.uniform(0.7, 2)) if soft else fractal(
            rng, shape, rng.uniform(0.4, 1.5)))
    return cobbles(rng, shape) if kind == 4 else strands(rng, shape, dense=True)


def landscape(rng, shape):
    """Sand, water, fur and meadows in a sharp photograph: like noise, but each of its own spectrum."""
    fy, fx = frequencies(shape)

    def ground():
        stretch, sharpness = np.exp(rng.normal(0, 0.6)), log_uniform(rng, 0.05, 0.6)
        squares = (fy * fy * stretch + fx * fx / stretch) / sharpness ** 2
        field = coloured(rng,
                         (1 + squares) ** -rng.uniform(0.4, 1.3) * (fy + fx + 0.01) ** -rng.uniform(0, 0.4))
        gusts = np.float32(rng.uniform(0, 0.4)) * swell(rng, shape, log_uniform(rng, 1, 10))
        return (field + np.float32(rng.normal(0, 0.06)) * field * field) * np.exp(gusts)

    image, roughness = np.zeros(shape, "f4"), log_uniform(rng, 0.1, 1.5)
    for k in range(rng.integers(1, 5)):
        distance = unit_range(slopes(rng, shape))
        cover = ground() * distance ** np.float32(rng.uniform(
            0, 1.5)) + ground() * (1 - distance) * rng.random()
        cover = np.float32(roughness * np.exp(rng.normal(0, 0.8))) * cover + np.float32(rng.normal())
        outline = fractal(rng, shape, rng.uniform(1.8, 3)) > (rng.uniform(-0.3, 1.3) if k else -9)
        image = np.where(outline, cover, image)
    return image + np.float32(log_uniform(rng, 0.05, 0.8)) * fractal(rng, shape, rng.uniform(1.4, 2.2))


def strands(rng, shape, dense=False):
    """Fibres, vessels, hair and grass: thin curves that add up or hide each other."""
    area = shape[0] * shape[1]
    length = log_uniform(rng, 6, 50) if dense else log_uniform(rng, 20, 400)
    cover = log_uniform(rng, 0.2, 1.5) if dense else log_uniform(rng, 0.01, 0.7)
    count, steps = int(min(cover * area / length, 500)) + 1, int(length / 5) + 2
    heading = rng.uniform(0, 7) + rng.normal(0, rng.choice([0.2, 3, 3]), (count, 1))
    heading = heading + np.cumsum(rng.normal(0, rng.uniform(0, 0.3), (count, steps)), 1)
    starts = rng.uniform(0, shape[1], (count, 1)) + 1j * rng.uniform(0, shape[0], (count, 1))
    paths = 5 * np.cumsum(np.exp(1j * heading), 1)
    paths += starts - paths[:, steps // 2, None]
    paths = (16 * np.stack([paths.real, paths.imag], -1)).astype("i4")
    image, hiding = np.zeros(shape, "f4"), rng.random() < 0.3
    for layer in np.array_split(paths, min(count, 6)):
        ink = cv2.polylines(np.zeros(shape, "u1"), list(layer), False, 255, int(rng.choice([1, 1, 1, 2])),
                            cv2.LINE_AA, 4).astype("f4") / 255
        image += ink * (np.float32(rng.uniform(0.2, 1)) - hiding * image)
    return blur(image, rng.uniform(0.3, 0.8 if dense else 2.2))


def spots(rng, shape):
    """Stars, beads and molecules, from a few to a crowd."""
    count = int(shape[0] * shape[1] * log_uniform(rng, 2e-4, 0.3)) + 1
    flux = rng.random(count) ** -rng.uniform(0.1, 1.6)
    flux = np.minimum(flux, log_uniform(rng, 5, 30000))
    image = np.bincount(rng.integers(0, shape[0] * shape[1], count), flux, shape[0] * shape[1])
    image, width = image.reshape(shape).astype("f4"), log_uniform(rng, 0.6, 3)
    if rng.random() < 0.3:
        image *= np.exp(slopes(rng, shape))
    core = blur(image, width)
    return core + blur(core, 2 * width) * np.float32(rng.choice([0, 0.5]))


def cells(rng, shape):
    """Round bodies on an empty ground, hard or soft, with or without something inside."""
    image, radius = np.zeros(shape, "f4"), log_uniform(rng, 2.5, 30)
    count = int(min(log_uniform(rng, 0.03, 1) * shape[0] * shape[1] / (3 * radius ** 2), 200)) + 1
    spread, thickness = rng.choice([0, 0.7]), int(rng.choice([-1, -1, -1, 2]))
    for y, x, a, b, turn, shade in rng.random((count, 6)):
        axes = int(radius * (0.6 + 0.8 * a)), int(radius * (0.6 + 0.8 * b))
        cv2.ellipse(image, (int(x * shape[1]), int(y * shape[0])), axes, 180 * turn, 0, 360,
                    1 - spread * shade, thickness)
    if rng.random() < 0.5:
        image *= np.exp(
            np.float32(log_uniform(rng, 0.05, 0.5)) * np.clip(standard(surface(rng, shape)), -4, 4))
    return blur(image, log_uniform(rng, 0.4, 3)) if rng.random() < 0.75 else image


def phases(rng, shape):
    """Rock, foam and tissue: a field cut into a few materials."""
    field = swell(rng, shape, log_uniform(rng, 1.3, 14)) if rng.random() < 0.6 else fractal(rng, shape, 2)
    image = sum(
        np.float32(rng.uniform(-1, 1)) * (field > cut) for cut in rng.normal(0, 0.8, rng.integers(1, 4)))
    return blur(image.astype("f4"), rng.uniform(0.3, 2))


def organ(rng, shape):
    """Anatomy at a low resolution: tissues, folds and vessels, with detail down to the pixel."""
    folds = np.exp(-(swell(rng, shape, log_uniform(rng, 1.5, 8)) / np.float32(rng.uniform(0.1, 0.5))) ** 2)
    patches = np.maximum(swell(rng, shape, log_uniform(rng, 3, 15)), 0)
    parts = folds * patches, phases(rng, shape), spots(rng, shape), fractal(rng, shape), surface(rng, shape)
    image = sum(np.float32(rng.choice([-1, 1]) * log_uniform(rng, 0.2, 1)) * standard(part) for part in parts)
    inside = blur((slopes(rng, shape) > rng.uniform(-2, 0.3)).astype("f4"), rng.uniform(0.4, 2))
    return inside * (image + np.float32(rng.uniform(4, 15)))


def cobbles(rng, shape):
    """Grains that fill the picture, with dark joints."""
    seeds = rng.random(shape, dtype="f4") > log_uniform(rng, 0.002, 0.05)
    seeds[0, 0] = False
    distance, labels = cv2.distanceTransformWithLabels(seeds.astype("u1"), cv2.DIST_L2, 3)
    shades = rng.random(labels.max() + 1, dtype="f4")[labels]
    joints = cv2.morphologyEx(shades, cv2.MORPH_GRADIENT, np.ones((2, 2), "u1")) > 0
    return shades - np.float32(rng.uniform(0, 1)) * joints - np.float32(rng.uniform(0, 0.3)) * distance


def threads(rng, shape, directions, longest_period):
    y, x = np.indices(shape, dtype="f4")
    turn = rng.choice([0, rng.uniform(0, 3), rng.uniform(0, 3)])
    wobble = np.float32(log_uniform(rng, 0.05, 8)) * swell(rng, shape, log_uniform(rng, 5, 30))
    image, hardness = np.zeros(shape, "f4"), log_uniform(rng, 0.3, 5)
    for k in range(directions):
        angle, period = turn + k * np.pi / 2 + (k == 2), log_uniform(rng, 2.3, longest_period)
        wave = np.sin(
            (np.float32(np.cos(angle)) * x + np.float32(np.sin(angle)) * y + wobble) * (6.28 / period))
        image += np.tanh(hardness * (wave + np.float32(rng.uniform(0, 0.9))))
    return standard(image)


def weave(rng, shape):
    """Cloth, walls, fringes and lattices."""
    pattern = threads(rng, shape, rng.integers(1, 4), 40)
    return pattern + np.float32(log_uniform(rng, 0.01, 0.6)) * standard(surface(rng, shape))


def writing(rng, shape):
    """Print, labels and line drawings."""
    scale = int(rng.choice([1, 2, 3]))
    page = np.zeros((scale * shape[0], scale * shape[1]), "u1")
    size, font = scale * log_uniform(rng, 0.25, 1), int(rng.integers(8))
    edge = cv2.LINE_AA if rng.random() < 0.7 else cv2.LINE_8
    letters = np.frombuffer(b"eeettaaooiinnsshrdlcumwfgypbvkTAE0123.,      ", "u1")
    for y in np.arange(20 * size, page.shape[0], 30 * size * log_uniform(rng, 0.9, 3)):
        text = rng.choice(letters, int(page.shape[1] / size / 12 * rng.uniform(0.5, 1.5)) + 1).tobytes()
        cv2.putText(page, text.decode(), (0, int(y)), font, size, 255, int(1 + size * rng.random() * 2), edge)
    for corners in rng.integers(0, max(page.shape), (rng.integers(4), 2, 2)).tolist():
        cv2.rectangle(page, *corners, int(rng.integers(60, 256)), int(rng.choice([-1, 1, 2])))
    return resized(page.astype("f4"), shape) * np.float32(rng.choice([-1, -1, 1]))


def slopes(rng, shape):
    """Next to nothing: a radiograph's background, a flat field."""
    return swell(rng, shape, log_uniform(rng, 10, 100))


def drawing(rng, shape):
    """Exactly level between its edges: a phantom, a chart, a map of labels, a screen."""
    kind = rng.integers(7)
    if kind < 2:
        return leaves(rng, shape, bare=True)
    if kind < 4:
        return writing(rng, shape)
    if kind == 4:  # bars and checks
        tile = rng.integers(0, rng.choice([2, 5]), rng.integers(1, 5, 2)).astype("f4")
        tile[0, 0] = tile.max() + 1
        return np.kron(np.tile(tile, (128, 128))[:256, :256], np.ones(rng.integers(2, 5, 2),
                                                                      "f4"))[:shape[0], :shape[1]]
    image = np.zeros(shape, "f4")
    radius = log_uniform(rng, 4, 30)
    for y, x, size, shade in rng.random((int(image.size / radius ** 2 * log_uniform(rng, 0.05, 1)) + 2, 4)):
        cv2.circle(image, (int(x * shape[1]), int(y * shape[0])), int(radius * size) + 1, shade - 0.3, -1)
    return image


FAMILIES = {
    leaves: 27, landscape: 17, organ: 5, clouds: 11, spots: 11, strands: 9, cells: 10, phases: 7, surface: 6,
    cobbles: 3, weave: 5, writing: 6, slopes: 2
}


def one_family(rng, shape):
    shares = np.array(list(FAMILIES.values()))
    family = list(FAMILIES)[rng.choice(len(shares), p=shares / shares.sum())]
    return family.__name__, standard(family(rng, shape).astype("f4"))


def scene(rng, shape):
    """The name of its main family, and a picture from 0 to 1."""
    if rng.random() < 0.07:
        image = drawing(rng, shape)
        if image.shape == shape and np.ptp(image) > 0:
            return "drawing", unit_range(image).astype("f4")
    if rng.random() < 0.06:  # a section through thick or thin slices
        squeezed = [shape[0], shape[1]]
        axis = rng.integers(2)
        squeezed[axis] = max(2 * int(shape[axis] * log_uniform(rng, 0.15, 2.5) / 2), 8)
        name, image = one_family(rng, tuple(squeezed))
        image = resized(image, shape, cv2.INTER_CUBIC)
    else:
        name, image = one_family(rng, shape)
    choice = rng.random()
    if choice < 0.2:
        image = image + np.float32(log_uniform(rng, 0.03, 1)) * one_family(rng, shape)[1]
    elif choice < 0.35:
        inside = blur((swell(rng, shape, max(shape) / 6) > rng.normal(0, 0.7)).astype("f4"), 0.6)
        other = np.float32(log_uniform(rng, 0.05, 1.5)) * one_family(rng, shape)[1] + np.float32(rng.normal())
        image = image + inside * (other - image)
    if rng.random() < 0.3:
        image = image + np.float32(log_uniform(rng, 0.05, 1.5)) * slopes(rng, shape)
    lens = rng.uniform(0.25 if name == "landscape" else 0, 1)
    if lens < 0.45:
        image = blur(image, log_uniform(rng, 0.35, 1.2 if lens < 0.35 else 3))
    elif lens < 0.52:
        image = image + np.float32(rng.uniform(0.3, 1.2)) * (image - blur(image, 1))
    elif lens < 0.6:  # depth of field
        far = unit_range(np.tanh(3 * slopes(rng, shape)))
        image = image + far * (blur(image, rng.uniform(1, 4)) - image)
    return name, unit_range(image).astype("f4")


def in_colour(rng, grey):
    """Three channels that share most of their detail, as in a photograph, or none, as dyes do."""
    if rng.random() < 0.15:
        return np.dstack([grey, scene(rng, grey.shape)[1], scene(rng, grey.shape)[1]])
    hues = [
        np.sin(np.float32(rng.uniform(2, 12)) * grey + np.float32(rng.uniform(0, 7))),
        standard(scene(rng, grey.shape)[1]) / 2,
        slopes(rng, grey.shape) / 2
    ]
    tints = np.dstack(hues) @ rng.normal(0, log_uniform(rng, 0.03, 0.35), (3, 3)).astype("f4")
    if rng.random() < 0.5:
        tints = blur(tints, rng.uniform(0.7, 2))
    image = unit_range((grey[..., None] + np.float32(0.1)) * np.exp(tints))
    if rng.random() < 0.25:  # fringes, from a lens or from the sites of a mosaic
        for channel in (0, 2):
            beside = np.roll(image[..., channel], channel - 1, rng.integers(2))
            image[..., channel] += np.float32(rng.uniform(0, 0.7)) * (beside - image[..., channel])
    return image
