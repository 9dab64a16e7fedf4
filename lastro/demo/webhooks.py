from datetime import date

from lastro.demo.stage import Stage


def on_day(stage: Stage, day: date) -> None:
    """At the end of each played day."""


def today(stage: Stage) -> None:
    """With the clock back at the present."""
