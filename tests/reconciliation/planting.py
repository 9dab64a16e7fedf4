"""A seeded portfolio, and books for it with known differences of every kind."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

from django.utils import timezone

import pricing
from lastro.demo.book import deposit
from pricing import Methodology
from pricing.calendars import national
from registry.assets import services as assets
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.journal.services import Act
from registry.liens.services.changes import constitute
from registry.market.queries import current_market
from registry.participants.models import Portfolio
from registry.valuations.appraisal import Appraiser
from registry.valuations.tables import COLUMNS, rows_of
from tabular.cells import TYPED
from tabular.writing import write_table

STRANGER = "00000020460"
#: One row in this many gets each kind of difference.
EVERY = 100


def fill(portfolio: Portfolio, rows: int) -> None:
    """Five years of issue dates, about 70% on DI at 50 percentages or with spreads, and a lien on one in a hundred."""
    chance, now = Random(1), timezone.now()
    days = national().days(timezone.localdate() - timedelta(1826), timezone.localdate() - timedelta(40))
    for start in range(0, rows, 5000):
        deposits = (
            deposit(chance, portfolio.agent.document, chance.choice(days))
            | {
                "identifier": f"B-{number}",
                "maturity_date": timezone.localdate() + timedelta(chance.randrange(100, 1500)),
            }
            for number in range(start, min(start + 5000, rows))
        )
        registrations = [Registration.read(each, TYPED, Methodology.B3) for each in deposits]
        for asset in assets.register(by=None, at=now, portfolio=portfolio, registrations=registrations)[::EVERY]:
            assert isinstance(asset, Asset)
            terms = {"kind": "pledge", "amount": Decimal(500), "creditor_document": STRANGER, "contract": "K"}
            constitute(asset, terms, Act(None, now), None)


def books(portfolio: Portfolio, on: date) -> tuple[bytes, set[tuple[str, str]]]:
    """The file, with all of a position's columns, and the identifier and kind of each difference in it."""
    appraisal, market = Appraiser().appraise(portfolio, on), current_market()
    rows, planted = [], set()
    for number, (holding, cells) in enumerate(zip(appraisal.holdings, rows_of(appraisal), strict=True)):
        row, terms = dict(zip(COLUMNS, cells, strict=True)), holding.registration.terms
        assert holding.value
        added, kind = [row], None
        match number % EVERY:
            case 0:
                added, kind = [], "only_in_registry"
            case 1:
                added.append(row | {"identifier": f"NEW-{number}"})
                planted.add((f"NEW-{number}", "only_in_books"))
            case 2:
                added, kind = [row, row], "repeated"
            case 3:
                row["maturity_date"], kind = terms.maturity_date + timedelta(1), "terms"
            case 4:
                row["holder_document"], kind = "00000030007", "holder"
            case 5:
                row["encumbered"], kind = holding.encumbered + 1, "lien"
            case 6:
                row["value"], kind = holding.value + Decimal("0.02"), "value"
            case 7:
                row["value"], kind = pricing.value(terms, national().before(on), market).value, "value"
            case 8:
                # At the tolerance, and so no difference.
                row["value"] = holding.value - Decimal("0.01")
            case 9:
                # By the plain formulas, which the quick path must equal.
                row["value"] = pricing.value(terms, on, market).value
        rows += added
        if kind:
            planted.add((holding.registration.identifier, kind))
    Random(2).shuffle(rows)
    headings = [each.heading for each in COLUMNS.values()]
    return b"".join(write_table("csv", headings, (list(each.values()) for each in rows))), planted
