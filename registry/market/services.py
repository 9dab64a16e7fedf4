from django.db import transaction
from django.utils import timezone

from phrases import Phrase
from pricing import Series
from registry import inputs, locks
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.market.models import RateLoad
from registry.market.queries import current_market
from registry.participants.access import require_role
from registry.participants.models import Role, User


@transaction.atomic
def load_series(*, by: User, series: Series, source: str, accept_corrections: bool = False) -> RateLoad | None:
    """Returns None if the series brings nothing new."""
    require_role(by, Role.OPERATOR)
    if series.last and series.last > timezone.localdate():
        raise Conflict("future_rate", Phrase("No rate can have been published yet for %(date)s.", date=series.last))
    locks.hold(f"series {series.name}")
    current = current_market()[series.name]
    if series.simulated and current.rates and not current.simulated:
        return None
    known = current.rates if current.simulated == series.simulated else {}
    news = {day: rate for day, rate in sorted(series.rates.items()) if known.get(day) != rate}
    corrected = [day for day in news if day in known]
    if corrected and not accept_corrections:
        raise Conflict(
            "rates_differ",
            Phrase(
                "Rates that differ from those already loaded: %(count)s. The first is on %(date)s: %(old)s here, "
                "%(new)s in the file. Check that it is the right series, and accept corrections to replace them.",
                count=len(corrected),
                date=corrected[0],
                old=known[corrected[0]],
                new=news[corrected[0]],
            ),
        )
    if not news:
        return None
    load = RateLoad(
        series=series.name,
        number=RateLoad.objects.filter(series=series.name).count() + 1,
        source=inputs.file_name(source),
        simulated=series.simulated,
        rates={day.isoformat(): str(rate) for day, rate in news.items()},
        added=len(news) - len(corrected),
        corrected=len(corrected),
    )
    return journal.create(load, Event("rates.loaded", by))
