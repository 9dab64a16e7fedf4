"""Assessments (manual, §4.1): before each registration, and on demand."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from phrases import Phrase
from pricing import Methodology
from registry.assessments.assessor import Assessor, Earlier
from registry.assessments.findings import Findings, found, result_of
from registry.assessments.models import Action, Assessment, read_as_given
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.documents import root
from registry.errors import Forbidden
from registry.hours.timetable import Timetable
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Act, Event
from registry.liens.layout import ORDERS
from registry.liens.models import Lien
from registry.participants.access import portfolio_for, require_role
from registry.participants.models import Function, Portfolio, Role, User
from tabular.cells import Notation

Occasion = Assessment.Occasion
_HOLDER_BLOCKED = "liens.holder_blocked"


@transaction.atomic
def assess_terms(*, by: User, portfolio_id: UUID, terms: Mapping[str, object], notation: Notation) -> Assessment:
    portfolio = _open_portfolio(by, portfolio_id, Function.REGISTER)
    registration = read_as_given(terms, notation, Methodology(portfolio.methodology))
    return assess(by=by, assessor=Assessor(by, portfolio), registrations=[registration], occasion=Occasion.TERMS)[0]


@transaction.atomic
def assess_asset(*, by: User, asset_id: UUID) -> Assessment:
    require_role(by, Role.AGENT, Role.PROVIDER)
    asset = Asset.objects.get_for(by, asset_id)
    assessor = Assessor(by, _open_portfolio(by, asset.portfolio_id, Function.CONSULT), asset=asset)
    return assess(by=by, assessor=assessor, registrations=[asset.registration], occasion=Occasion.ASSET)[0]


def agents_assessor(portfolio: Portfolio, instant: datetime | None = None) -> Assessor:
    """Before a registration, the registry looks through the eyes of the agent, who answers for it, whoever asks."""
    return Assessor(User(participant=portfolio.agent, role=Role.AGENT), portfolio, instant=instant)


def assess(
    *,
    by: User | None,
    assessor: Assessor,
    registrations: Sequence[Registration],
    occasion: Occasion,
    batch: UUID | None = None,
    earlier: Sequence[Earlier] = (),
) -> list[Assessment]:
    """The caller has checked access and opening hours."""
    act, results = Act(by, timezone.now()), assessor.assess(registrations, earlier=earlier)
    with journal.batch():
        return [
            record(assessor, registration, findings, act, occasion, batch)
            for registration, findings in zip(registrations, results, strict=True)
        ]


def record(
    assessor: Assessor, registration: Registration, findings: Findings, act: Act, occasion: Occasion, batch: UUID | None
) -> Assessment:
    assessment = bulk.new(
        Assessment,
        id=journal.new_id(),
        portfolio_id=assessor.portfolio.pk,
        asker_id=assessor.viewer.participant_id,
        occasion=occasion,
        asset_id=assessor.asset.pk if assessor.asset else None,
        batch=batch,
        assessed_at=act.at,
        data=None if occasion == Occasion.REGISTRATION else registration.to_json(),
        **Assessment.columns_of(registration, findings),
    )
    return journal.create(assessment, act.event(Action.REQUESTED if act.by else Action.RUN))


@transaction.atomic
def refresh(*, by: User, assessment_id: UUID) -> Assessment:
    """Against the record as it now stands. What has been registered is assessed on its present terms."""
    assessment = Assessment.objects.select_for_update(of=["self"], no_key=True).get_for(by, assessment_id)
    function = Function.CONSULT if assessment.asset_id else Function.REGISTER
    portfolio = _open_portfolio(by, assessment.portfolio_id, function)
    if assessment.asker != by.participant:
        raise Forbidden("not_asker", Phrase("Only the participant that asked for an assessment can refresh it."))
    # It may since have moved to a portfolio that the asker cannot see.
    asset = (registered := assessment.registered_as) and Asset.objects.get_for(by, registered.pk)
    registration, now = asset.registration if asset else assessment.registration, timezone.now()
    assessor = Assessor(by, portfolio, asset=asset, own=assessment.pk)
    # The order of an earlier warning may be on another agent's assets, where this assessor cannot look.
    if warned := assessment.findings.get(_HOLDER_BLOCKED):
        case = warned["case"][1]
        if Lien.objects.active().filter(kind__in=ORDERS, case_number=case).exists():
            assessor.cases[root(registration.holder_document)] = case
    (findings,) = assessor.assess([registration])
    assessment.registration = registration
    values = Assessment.columns_of(registration, findings) | ({"data": registration.to_json()} if asset else {})
    return journal.change(assessment, Event(Action.REFRESHED, by, effective_at=now), assessed_at=now, **values)


def warn_of_order(assessment_ids: QuerySet[Any, Any], case_number: str) -> None:
    """Add to the assessments of pending registrations that an order now blocks their holder's other assets."""
    now, changes = timezone.now(), {}
    for assessment in Assessment.objects.filter(pk__in=assessment_ids).order_by("pk").select_for_update(no_key=True):
        findings = {key: values for key, values in assessment.findings.items() if not key.startswith("liens.")}
        findings |= found(_HOLDER_BLOCKED, case=case_number)
        changes[assessment] = {"findings": findings, "result": result_of(findings), "assessed_at": now}
    journal.change_all(changes, Event(Action.REFRESHED, None, effective_at=now))


def _open_portfolio(by: User, portfolio_id: UUID, function: Function) -> Portfolio:
    portfolio = portfolio_for(by, portfolio_id, function)
    Timetable.load().require_open(timezone.now())
    return portfolio
