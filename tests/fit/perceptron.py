"""Fits the regression of src/imaging/noise/perceptron.hpp by Adam."""
import numpy as np


class Perceptron:
    def __init__(self, inputs, hidden, outputs, rng):
        """`inputs` is a sample of them, which the fit sees centred and partly decorrelated."""
        self.rng, self.widths = rng, [inputs.shape[1], *hidden, outputs]
        self.centre, spread = inputs.mean(0), np.where(inputs.std(0) > 0, inputs.std(0) + 0.02, 4)
        variances, axes = np.linalg.eigh(np.cov((inputs - self.centre) / spread, rowvar=False))
        self.basis = ((axes * (variances + 0.02) ** -0.35) @ axes.T / spread[:, None]).astype("f4")
        self.weights = [rng.standard_normal(shape, dtype="f4") * np.float32(gain / np.sqrt(shape[0]))
                        for shape, gain in zip(zip(self.widths, self.widths[1:]), (1, 1.4, 0.1))]
        self.weights.append(np.zeros((self.widths[0], outputs), "f4"))
        self.biases = [np.zeros(width, "f4") for width in self.widths[1:]]

    def forward(self, x):
        values, slopes = [x], []
        for weights, biases in zip(self.weights[:2], self.biases):
            sums = values[-1] @ weights + biases
            roots = np.sqrt(sums * sums + 1)
            values.append((sums + roots) / 2)
            slopes.append(values[-1] / roots)
        return values[2] @ self.weights[2] + self.biases[2] + x @ self.weights[3], values, slopes

    def __call__(self, inputs):
        return self.forward((inputs - self.centre) @ self.basis)[0]

    def fit(self, inputs, targets, gradient, epochs, rate, decay, batch=256):
        """`gradient` gives that of the loss, from outputs and targets."""
        x, parameters = (inputs - self.centre) @ self.basis, self.weights + self.biases
        means, squares = ([np.zeros_like(values) for values in parameters] for _ in range(2))
        steps, step = epochs * (len(x) // batch), 0
        for _ in range(epochs):
            for rows in self.rng.permutation(len(x))[:len(x) // batch * batch].reshape(-1, batch):
                outputs, values, slopes = self.forward(x[rows])
                pulls = [gradient(outputs, targets[rows]).astype("f4")]
                for layer in (2, 1):
                    pulls.insert(0, (pulls[0] @ self.weights[layer].T) * slopes[layer - 1])
                changes = [value.T @ pull for value, pull in zip([*values, values[0]], [*pulls, pulls[2]])]
                step += 1
                size = rate * min(step / 200, 1 - step / steps)
                for k, change in enumerate(changes + [pull.sum(0) for pull in pulls]):
                    means[k] += 0.1 * (change - means[k])
                    squares[k] += 0.01 * (change * change - squares[k])
                    parameters[k] *= 1 - size * decay * (k < 4)
                    parameters[k] -= size * means[k] / (np.sqrt(squares[k]) + 1e-6)

    def coefficients(self, outputs=None):
        """As the library reads them, for the first `outputs` only, and rounded as they are written."""
        first, direct = self.basis @ self.weights[0], (self.basis @ self.weights[3])[:, :outputs]
        parts = [[*self.widths[:3], direct.shape[1]], self.biases[0] - self.centre @ first, first,
                 self.biases[1], self.weights[1], self.biases[2][:outputs] - self.centre @ direct,
                 self.weights[2][:, :outputs], direct]
        return np.concatenate([np.ravel(part) for part in parts]).round(4).astype("f4")
