from django.db.models import Q

from phrases import Phrase
from registry.assets.models import Asset
from registry.dashboard.figures import Panel, headline, matching
from registry.dashboard.sources import Viewpoint
from registry.liens.layout import Kind
from registry.liens.models import Lien
from registry.requests.models import Request


def panels(view: Viewpoint) -> list[Panel]:
    made, period = view.requests_made, view.period
    steps = made.tally_by_step("status", "type")
    constituted = view.liens.during(period, "constituted_at", "constituted_from", "constituted_until")
    ended = view.liens.during(period, "ended_at", "ended_from", "ended_until")
    closed = view.assets.where(
        Q(closed_on__range=(period.since, period.until)), closed_from=period.since, closed_until=period.until
    )
    return [
        headline(
            "requests",
            Phrase("Requests in the period"),
            made.figure("all", Phrase("Total"), steps),
            *(
                made.figure(key, label, matching(steps, status=key), status=key)
                for key, label in Request.Status.choices
            ),
        ),
        made.columns("statuses", Phrase("Requests, as they now stand"), steps, "status", Request.Status.choices),
        made.bars("types", Phrase("Requests by type"), steps, "type", lambda key: Request.Type(key).label),
        closed.bars(
            "closed", Phrase("Assets closed"), closed.tally("status"), "status", lambda key: Asset.Status(key).label
        ),
        constituted.bars(
            "constituted", Phrase("Liens constituted"), constituted.tally("kind"), "kind", lambda key: Kind(key).label
        ),
        ended.bars("ended", Phrase("Liens ended"), ended.tally("status"), "status", lambda key: Lien.Status(key).label),
    ]
