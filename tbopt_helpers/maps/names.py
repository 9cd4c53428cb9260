"""Look up districts by name: exactly, but for case, accents, spacing and punctuation."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple


class Place(NamedTuple):
    """A name under which some boundaries can be found."""

    region: str  # folded, and empty where unknown
    name: str  # folded
    boundaries: tuple[int, ...]
    how: str = ""  # what the reader must be told of a match by this name


def fold(name: str) -> str:
    """Reduce a name to what counts in a match.

    Examples
    --------
    >>> fold(" São  João d'Aliança")
    'saojoaodalianca'
    """
    plain = re.sub("[\u0300-\u036f`]", "", unicodedata.normalize("NFKD", name).casefold())
    plain = unicodedata.normalize("NFC", plain)  # puts Korean syllables together again
    return "".join(c for c in plain if unicodedata.category(c)[0] not in "CPZ")


def look_up(regions: list[str], names: list[str], places: Iterable[Place]) -> list[list[Place]]:
    """For each folded name, every place of that name that is not in another region."""
    index = defaultdict(list)
    for place in places:
        index[place.name].append(place)
    return [
        [p for p in index[name] if name and (p.region == region or not (p.region and region))]
        for region, name in zip(regions, names, strict=True)
    ]
