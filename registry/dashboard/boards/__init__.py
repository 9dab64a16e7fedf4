"""The four views of the manual's Figure 2."""

from collections.abc import Callable
from typing import NamedTuple

from phrases import Phrase
from registry.dashboard.boards import business, processing, transactions, usage
from registry.dashboard.figures import Panel
from registry.dashboard.sources import Viewpoint


class Board(NamedTuple):
    title: Phrase
    about: Phrase
    panels: Callable[[Viewpoint], list[Panel]]


BOARDS = {
    "usage": Board(Phrase("Usage profile"), Phrase("Who uses the registry, by which channel, and when."), usage.panels),
    "business": Board(
        Phrase("Business"), Phrase("What came in during the period, and what is on record today."), business.panels
    ),
    "processing": Board(
        Phrase("Processing"),
        Phrase("What is under way, how long it takes, and whether the service is well."),
        processing.panels,
    ),
    "transactions": Board(
        Phrase("Transactions"), Phrase("What was asked for in the period, and what came of it."), transactions.panels
    ),
}
