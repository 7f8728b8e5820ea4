"""How benchmarks print what they measure."""

import numpy as np


def standard_error(values):
    return np.std(values, ddof=1) / np.sqrt(len(values))


def mean_and_error(values):
    return f"{np.mean(values):.3f} ± {standard_error(values):.3f}"
