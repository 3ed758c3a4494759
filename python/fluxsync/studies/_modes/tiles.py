"""Rectangles of the complex plane."""

from dataclasses import dataclass, replace

import numpy as np

# A tile is cut beside its middle, so that no cut meets a round number, where repeated modes lie.
_CUT = 0.4871


@dataclass(frozen=True)
class Tile:
    """A rectangle that includes its left and bottom edges."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.bottom + self.top) / 2

    @property
    def radius(self) -> float:
        return abs(complex(self.right, self.top) - self.centre)

    def holds(self, values: np.ndarray) -> np.ndarray:
        across = (self.left <= values.real) & (values.real < self.right)
        return across & (self.bottom <= values.imag) & (values.imag < self.top)

    def distance(self, values: np.ndarray) -> np.ndarray:
        across = values.real - np.clip(values.real, self.left, self.right)
        return np.hypot(across, values.imag - np.clip(values.imag, self.bottom, self.top))

    def halves(self) -> tuple["Tile", "Tile"]:
        """The two parts on either side of a cut through the longer edge."""
        width, height = self.right - self.left, self.top - self.bottom
        if width > height:
            cut = self.left + _CUT * width
            return replace(self, right=cut), replace(self, left=cut)
        cut = self.bottom + _CUT * height
        return replace(self, top=cut), replace(self, bottom=cut)
