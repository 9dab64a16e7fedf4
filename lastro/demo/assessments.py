"""What assessments are for: a slip in a rate, a deposit sent twice, and a look at an encumbered asset."""

from datetime import date

from django.utils import timezone

from lastro.demo import book, cast
from lastro.demo.stage import Stage
from pricing.calendars import national
from registry.assessments.services import assess_asset, refresh
from registry.requests.models import Request
from registry.requests.services.submission import request_registration


def today(stage: Stage) -> None:
    day: date = national().before(timezone.localdate())
    slip = book.deposit(stage.chance, cast.BANK.document, day) | {"index": "DI", "percentage": "1.1", "rate": None}
    newest = stage.retail.assets.active().filter(matured=False).latest("registered_at", "identifier")
    twin = newest.registration.to_json() | {"identifier": f"{newest.identifier}-B"}
    for terms in (slip, twin):
        request_registration(by=stage.provider, portfolio_id=stage.retail.pk, terms=terms, channel=Request.Channel.API)
    encumbered = stage.retail.assets.active().filter(liens__status="active").earliest("identifier")
    refresh(by=stage.agent, assessment_id=assess_asset(by=stage.agent, asset_id=encumbered.pk).pk)
