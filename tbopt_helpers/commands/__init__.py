"""One module for each subcommand: `add_flags(parser)` declares it, and `run(options)` runs it.

Every module is imported to build the parser, so each imports what is slow inside `run`.
"""

import argparse
import sys
import time
from collections.abc import Callable

PATIENCE = 3  # seconds between lines of progress


def note(text: str) -> None:
    if text:
        print(text, file=sys.stderr, flush=True)


def progress(describe: Callable[..., str]) -> Callable[..., None]:
    """A solver's callback. Now and then it prints `describe(seconds so far, its arguments)`."""
    times: list[float] = []  # of the first call, which is when the search begins, and of each line

    def tell(*figures: float) -> None:
        now = time.monotonic()
        if not times:
            times.append(now)
        if now - times[-1] >= PATIENCE:
            times.append(now)
            note(f"Solving: {describe(now - times[0], *figures)}")

    return tell


def report_refusal(error: Exception) -> None:
    """Print the warnings that may explain a refusal, and then the refusal."""
    note("\n".join([*getattr(error, "__notes__", ()), f"tbopt: error: {error}"]))


def pair(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value
