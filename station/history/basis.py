"""A series is wholly corrected for the tide or wholly as measured. This chooses which.

A raw series leaves out positions that were imported as corrected. Where the corrected ones are as
many as the raw ones, they are used instead.
"""

import numpy as np


def is_enough(
    corrected: np.ndarray, total: np.ndarray, corrected_span: np.ndarray, total_span: np.ndarray
) -> np.ndarray:
    """Whether the corrected positions can stand for a series: most of it, and of its years.

    So a few days without a tide are left out, but not the old surveys that give a trend its reach.
    """
    return (2 * corrected > total) & ~(2 * corrected_span < total_span)


def use_corrected(enough: np.ndarray, corrected: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """`measured` counts the positions that are known as measured, which not all imports are."""
    return (corrected > 0) & (enough | (corrected >= measured))
