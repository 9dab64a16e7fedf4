"""What a benchmark is given, what it gives back, and the table that shows it."""

import os
import platform
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import quantiles
from typing import NamedTuple

import psutil


@dataclass(frozen=True)
class Options:
    #: None for each benchmark's own size, which is that of its target.
    rows: int | None
    #: Where seeded databases and files are kept between runs.
    folder: Path


class Figure(NamedTuple):
    work: str
    measured: str
    target: str = ""
    #: None if it has no target, or was not run at the target's size.
    is_met: bool | None = None

    def __str__(self) -> str:
        verdict = {None: "", True: "met", False: "**missed**"}[self.is_met]
        return f"| {self.work} | {self.measured} | {self.target} | {verdict} |"


def p95(times: Iterable[float]) -> float:
    return quantiles(times, n=20, method="inclusive")[-1]


def print_table(figures: Iterable[Figure]) -> None:
    """Each row as soon as it is measured."""
    print(f"{hardware()}\n\n| Work | Measured | Target | |\n|---|---|---|---|", flush=True)
    for each in figures:
        print(each, flush=True)


def hardware() -> str:
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", about.read_text()) if about.exists() else None
    return (
        f"{os.cpu_count()} cores of {named[1] if named else platform.machine()}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}, Python {platform.python_version()}. "
        f"Load average at the start: {os.getloadavg()[0]:.1f}."
    )
