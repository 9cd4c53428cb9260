"""The figures that the paper prints, read from the one file that holds them."""

import csv
from dataclasses import dataclass

from ..paths import PUBLISHED


@dataclass(frozen=True)
class Published:
    """One figure from the paper. It prints as the paper rounds it."""

    quantity: str
    printed: str
    where: str

    @property
    def value(self) -> float:
        """The leading number, without its uncertainty or unit."""
        return float(self.printed.split()[0].replace(",", "").replace("−", "-").rstrip("%"))

    def __str__(self) -> str:
        return self.printed


with PUBLISHED.open(encoding="utf-8", newline="") as _file:
    paper = {row.pop("key"): Published(**row) for row in csv.DictReader(_file)}
