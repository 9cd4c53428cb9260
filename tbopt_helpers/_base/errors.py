"""The one error that the library raises for input it cannot use, and words for its messages."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and, where it can, the mend."""


@contextmanager
def explained(warnings: Iterable[str], prefix: str = "") -> Iterator[None]:
    """Add the warnings so far to a refusal, since they may explain it. `prefix` names its files."""
    try:
        yield
    except InputError as error:
        error.args = (f"{prefix}{error}",)
        error.__notes__ = [f"Warning: {text}" for text in warnings]
        raise


def flag(keyword: str) -> str:
    """The command's flag for a keyword of the library, to name in a message."""
    return "--weight" if keyword == "weights" else "--" + keyword.replace("_", "-")


def some(items: Iterable[Any], show: Callable[[Any], str] = str, most: int = 5) -> str:
    """List the first few items and count the others, to keep a message short."""
    items = list(items)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(show, items[:most])) + rest
