"""How benchmarks print what they measure, and how they hold it to a published figure.

The margins of times and of counts are here. A file states its own for its other seeded figures.
A small case at a size that the manual does not publish holds the figure that it gave when written.
"""

from dataclasses import dataclass

import numpy as np
import pytest

RATIO_MARGIN = 0.2  # Ratios of times move by this much between runs, as the speed page says.
SECONDS_MARGIN = 0.5  # A plain time also moves with the host's load, which a ratio cancels.
SECONDS_ROUNDING = 0.005
COUNT_MARGIN = 0.05  # Rounding can move the step at which a seeded search stops.


def small(*values, id="small"):
    """A case of ``parametrize`` that the small mode runs too."""
    return pytest.param(*values, marks=pytest.mark.small, id=id)


def about(count):
    """A published count, such as of evaluations, jobs or bytes, to compare with by ``==``."""
    return pytest.approx(count, rel=COUNT_MARGIN)


@dataclass
class Clock:
    """Holds times to the published ones. ``None`` is for a size that has no published time."""

    is_judging: bool
    has_skipped: bool = False

    def seconds(self, found, published):
        if self._judges(published):
            assert 0 <= found <= (1 + SECONDS_MARGIN) * published + SECONDS_ROUNDING, (
                f"{found:.3g} s, where {published} s is published"
            )

    def at_most(self, ratio, published):
        if self._judges(published):
            assert 0 < ratio <= (1 + RATIO_MARGIN) * published, f"{ratio:.3g}, not {published:.3g}"

    def at_least(self, ratio, published):
        if self._judges(published):
            assert (1 - RATIO_MARGIN) * published <= ratio < np.inf, (
                f"{ratio:.3g}, not {published:.3g}"
            )

    def _judges(self, published):
        judges = self.is_judging and published is not None
        self.has_skipped |= not judges
        return judges


def standard_error(values):
    return np.std(values, ddof=1) / np.sqrt(len(values))


def mean_and_error(values):
    return f"{np.mean(values):.3f} ± {standard_error(values):.3f}"
