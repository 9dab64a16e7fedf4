from datetime import date

from django.core.files.base import ContentFile

from certificates import desk, issuing
from lastro.checkpoints import services as checkpoints
from phrases import Phrase
from reconciliation.services import periods
from registry.assessments import services as assessments
from registry.journal import services as journal
from registry.liens.models import Order
from registry.liens.services import petitions
from registry.notifications.services import dispatch
from registry.participants.models import Portfolio
from registry.participants.services import credentials, sanctions
from registry.requests.models import Decision
from registry.requests.services import decisions
from registry.requests.services.deadlines import issue_circular
from registry.valuations.services import store_daily_totals
from tabular.cells import STRICT
from tests.reconciliation.conftest import position, reconcile
from tests.world import OTHER_PERSON, book, sao_paulo, terms

#: What strangers must not read, and what nobody must be served as markup.
TYPED = 'SECRET"><blink>'


def records(world, asset, clock):
    """For the walk of all routes: one record of each kind in the core of the registry."""
    request = world.request(identifier=f"{TYPED}2")
    decisions.refuse(by=world.agent, request_ids=[world.request(identifier=f"{TYPED}3").pk], reason=TYPED)
    rows = book(terms(identifier=f"{TYPED}4"), terms(rate=TYPED))
    file = world.upload(rows, name=f"{TYPED}.csv", preview=False, partial=True)
    credentials.issue_token(by=world.agent, name=TYPED)
    pledge = world.pledge(asset, creditor_document=OTHER_PERSON, contract=TYPED, amount="10").lien
    world.release(pledge, world.provider, reason=TYPED)
    order = world.order(asset, file=ContentFile(b"SECRET", f"{TYPED}.pdf"), case_number=TYPED)
    details = dict.fromkeys(("applicant", "subject", "petitioner", "contact", "grounds"), TYPED)
    application = desk.log(by=world.desk, details=details | {"email": "SECRET@example.org"}, notation=STRICT)
    petition = petitions.log(by=world.operator, lien_id=pledge.pk, details=details)
    clock("2026-03-03 10:00")
    store_daily_totals()
    run = reconcile(world, {"identifier": asset.identifier, "index": "PRE"}, {"identifier": f"{TYPED}9", "index": "DI"})
    # A month's result needs a portfolio that was open in that month.
    opened = Portfolio.objects.get(pk=world.portfolio.pk)
    journal.change(opened, journal.Event("changed", world.agent), opened_at=sao_paulo("2026-02-02 10:00"))
    period = periods.declare(
        by=world.agent, portfolio_id=world.portfolio.pk, month="2026-02", result="reconciled", note=TYPED
    )
    dispatch()
    refusal = {"requests": decisions.named(world.agent, [world.request(identifier=f"{TYPED}5").pk]), "reason": TYPED}
    return {
        "decisions": decisions.record(by=world.agent, kind=Decision.Kind.REFUSE, **refusal).pk,
        "assessments": assessments.assess_asset(by=world.provider, asset_id=asset.pk).pk,
        "totals": world.portfolio.daily_totals.get().pk,
        "positions": position(world).pk,
        "reconciliations": run.pk,
        "uploads": run.pk,
        "differences": run.differences.first().pk,
        "results": period.pk,
        "proposals": sanctions.propose(participant_id=world.agent.participant_id, grounds=Phrase("SECRET")).pk,
        "liens": order.pk,
        "orders": Order.objects.get().pk,
        "petitions": petition.pk,
        "certificates": issuing.obtain(by=world.agent, asset_id=asset.pk).pk,
        "desk": application.pk,
        "applications": application.pk,
        "notifications": world.agent.notifications.first().pk,
        "assets": asset.pk,
        "requests": request.pk,
        "imports": file.pk,
        "portfolios": world.portfolio.pk,
        "mandates": world.mandate.pk,
        "tokens": world.agent.tokens.get().pk,
        "users": world.agent.pk,
        "participants": world.agent.participant_id,
        "circulars": issue_circular(by=world.operator, subject="Works", kind="closure", first_day=date(2026, 4, 1)).pk,
        "checkpoints": checkpoints.take(by=world.operator).pk,
        # Anybody who has one of these may use it, so the walk tries a wrong one.
        **dict.fromkeys(("verify", "VERIFY", "verifications", "password"), "unknown"),
    }
