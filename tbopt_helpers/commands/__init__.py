"""One module for each subcommand: `add_flags(parser)` declares it, and `run(options)` runs it.

Every module is imported to build the parser, so each imports what is slow inside `run`.
"""

import argparse
import sys


def note(text: str) -> None:
    if text:
        print(text, file=sys.stderr, flush=True)


def report_refusal(error: Exception) -> None:
    """Print the warnings that may explain a refusal, and then the refusal."""
    note("\n".join([*getattr(error, "__notes__", ()), f"tbopt: error: {error}"]))


def pair(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value
