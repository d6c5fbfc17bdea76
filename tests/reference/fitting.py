"""The generalized growth model as published, fitted by a general optimiser."""

import numpy as np
from scipy.optimize import least_squares


def log_curve(i, a, r, b):
    if a == 1:
        return np.log(b) + r * i
    return np.log(np.maximum(r * (1 - a) * i + b ** (1 - a), 1e-300)) / (1 - a)


def residuals(parameters, sizes):
    return log_curve(np.arange(1, len(sizes)), *parameters) - np.log(sizes[1:])


def fit(sizes, start=(0.5, 0.5, 0.5)):
    tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
    return least_squares(residuals, start, args=(sizes,), bounds=([-10, 0, 0], np.inf), **tight).x
