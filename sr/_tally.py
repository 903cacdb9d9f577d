"""Running sums over a group of paths, so that the paths themselves need not be kept."""

import numpy as np
from scipy import fft

from ._checks import Array
from ._windows import Windows


class Tally:
    """Sums of d, d² and the lagged products of d, where d is a path less a reference path.

    Taking off the reference keeps a small variance from drowning in the square of a large mean.
    """

    def __init__(self, reference: Array, windows: Windows) -> None:
        self.reference, self.windows = reference, windows
        self.count = 0
        self.first, self.second = np.zeros((2, len(reference)))
        self.lagged = np.zeros(len(windows.cosine))

    def add(self, x: Array) -> None:
        """Take in a batch of paths, one to a row. The array is overwritten."""
        with np.errstate(over="ignore", invalid="ignore"):  # `simulate` reports an overflow
            x -= self.reference
            self.count += len(x)
            self.first += x.sum(axis=0)
            self.second += np.einsum("pt,pt->t", x, x)
            self.lagged += lagged_products(x[None], x[None], self.windows)[0]


def lagged_products(earlier: Array, later: Array, windows: Windows) -> Array:
    """Period averages of earlier(t) later(t + lag), summed over the middle axis."""
    tail = later[..., windows.first :]
    head = earlier[..., windows.first : windows.first + len(windows.base)] * windows.base
    size = fft.next_fast_len(tail.shape[-1], real=True)
    cross = fft.rfft(head, size)
    np.conjugate(cross, out=cross)
    cross *= fft.rfft(tail, size)
    return fft.irfft(cross.sum(axis=1), size)[:, : len(windows.cosine)]
