"""Rows that are the average of the others, judged by their numbers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..schema import COUNTS
from .sums import SMALLEST
from .wording import Wording

ROUNDING = 0.5  # an average may have been rounded to a whole number
FEWEST = 5  # among fewer rows, any one of them is easily the mean of the others


def find_averages(
    numbers: Mapping[str, np.ndarray], wording: Wording, by_numbers_alone: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Mark the rows that are averages, and those that only may be.

    A name that ends in Mean or Median, as some places' do, needs the numbers to agree with it.
    Any other row must equal the mean of the table, and also be its only row with fractions.
    """
    hinted = np.array([name.lower().endswith((" mean", " median")) for name in wording.label], bool)
    plain = ~(wording.named | wording.average | hinted)
    counts = pd.DataFrame(numbers, range(len(plain))).filter([*COUNTS, "population"])
    districts = counts[plain]
    if districts.empty:
        return hinted & False, hinted & False

    def equals(middle: pd.Series | pd.DataFrame) -> np.ndarray:
        gaps = (counts - middle).abs()
        return ((gaps.max(axis=1) <= ROUNDING) & gaps.iloc[:, 0].notna()).to_numpy()

    # The mean may be of all but the largest row, if that is a total which has yet to be found.
    is_mean = equals(districts.mean())
    near_mean = is_mean | equals(districts.drop(districts.sum(axis=1).idxmax()).mean())
    of_region = districts.reindex(counts.index).groupby(wording.groups).transform("mean")
    fractional = (counts % 1 > 0).any(axis=1).to_numpy()
    only_fractions = fractional & (np.sum(fractional & plain) - plain == 0)  # no other has any
    averages = hinted & (
        near_mean | equals(districts.median()) | equals(of_region) | only_fractions
    )

    unnamed = plain & (by_numbers_alone and len(districts) >= FEWEST)
    averages |= unnamed & near_mean & only_fractions
    # A district of middling size may be the mean by chance, but seldom at an end of the table.
    at_an_end = counts.index.isin(districts.index[[0, -1]]) & (counts.iloc[:, 0] >= SMALLEST)
    return averages, unnamed & is_mean & ~averages & at_an_end.to_numpy() & (is_mean.sum() == 1)
