from datetime import date
from decimal import Decimal

from registry.journal import services as journal
from registry.quotes.models import Action, Fixing

NOBODYS = "00000000-0000-4000-8000-000000000000"


def records(world, asset):
    """For the walk of all routes. Only a fixing is a secret: the operator's figures are everybody's."""
    fixing = Fixing(asset=asset, underlying="USD", date=date(2026, 2, 27), value=Decimal(5), source="SECRET")
    journal.create(fixing, journal.Event(Action.GIVEN, world.agent))
    return {"fixings": fixing.pk, "underlyings": "NONE3"} | dict.fromkeys(("quotes", "corporate-events"), NOBODYS)
