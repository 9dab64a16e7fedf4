"""Made-up underlyings, for the demo's derivatives."""

import math
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max

from pricing import derivatives
from pricing.calendars import national
from pricing.derivatives import EventKind
from registry.participants.models import User
from registry.quotes.models import CorporateEvent, Quote
from registry.quotes.services import give

#: A share and an index in reais, and a commodity in dollars.
SHARE, INDEX, COMMODITY = "FICTICIA3", "INDICE-FICTICIO", "MINERIO-FICTICIO"

_LEVELS = {SHARE: 32, INDEX: 120_000, COMMODITY: 105}
_DAYS_BACK = 270
_SOURCE = "lastro demo"


def load_quotes(operator: User, today: date) -> None:
    """Some nine months up to `today` at first, and on a later call only the days since."""
    last = Quote.objects.filter(source=_SOURCE).aggregate(last=Max("date"))["last"]
    days = national().days(last + timedelta(1) if last else today - timedelta(_DAYS_BACK), today + timedelta(1))
    taken = set(Quote.objects.filter(underlying__in=_LEVELS, date__in=days).values_list("underlying", "date"))
    quotes = [
        derivatives.Fixing(name, day, _quote(name, day)) for name in _LEVELS for day in days if (name, day) not in taken
    ]
    give(by=operator, model=Quote, figures=quotes, source=_SOURCE, simulated=True)
    if not last:
        events = [
            derivatives.CorporateEvent(underlying=SHARE, date=day, kind=kind, amount=Decimal(amount), tax=Decimal(tax))
            for day, kind, amount, tax in (
                (days[-110], EventKind.DIVIDEND, "0.85", 0),
                (days[-45], EventKind.JCP, "0.40", 15),
            )
        ]
        give(by=operator, model=CorporateEvent, figures=events, source=_SOURCE, simulated=True)


def _quote(name: str, day: date) -> Decimal:
    """A slow wave and a quick one, which depend on the day alone."""
    turn = day.toordinal() + 40 * len(name)
    return Decimal(round(_LEVELS[name] * (100 + 12 * math.sin(turn / 55) + 2 * math.sin(turn / 4)))).scaleb(-2)
