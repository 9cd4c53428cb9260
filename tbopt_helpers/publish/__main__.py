"""The authors' chores: `python -m tbopt_helpers.publish refresh`, or `... pdf`."""

import argparse
from pathlib import Path

from ..paths import ROOT
from .notebooks import BuildError, execute_all
from .pdf import build_pdf

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tbopt_helpers.publish")
    parser.add_argument("chore", choices=("refresh", "pdf"))
    try:
        if parser.parse_args().chore == "refresh":
            execute_all(ROOT, {}, print)
        else:
            build_pdf(pdf := Path("_build/tbopt.pdf"))
            print(f"The PDF is at {pdf.resolve()}")
    except BuildError as error:
        raise SystemExit(str(error)) from None
