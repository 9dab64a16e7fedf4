"""Runs the benchmarks, and prints a Markdown table: `python -m benchmarks [NAME ...] [--rows N]`."""

import argparse
import signal
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.figures import Options, print_table

#: Each is a module here with `run(options: Options) -> Iterator[Figure]`.
NAMES = ("valuation", "imports", "liens", "positions", "pages", "busy", "api")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Prints a Markdown table of figures.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
    parser.add_argument("--rows", type=int, help="another size than that of the target")
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path(tempfile.gettempdir(), "lastro-benchmarks"),
        help="where seeded databases are kept between runs (%(default)s)",
    )
    asked = parser.parse_args()
    if unknown := [name for name in asked.names if name not in NAMES]:
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    if asked.rows is not None and asked.rows < 1000:
        parser.error("--rows must be at least 1000")
    # As at Ctrl-C, so that the servers are stopped and the copy is dropped.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    asked.folder.mkdir(parents=True, exist_ok=True)
    options = Options(asked.rows, asked.folder.resolve())
    print_table(each for name in asked.names or NAMES for each in import_module(f"benchmarks.{name}").run(options))


if __name__ == "__main__":
    main()
