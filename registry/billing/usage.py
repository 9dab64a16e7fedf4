"""An agent's use of the registry, read from the journal."""

from collections import Counter
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple, Self
from uuid import UUID

from django.db.models import Case, Count, Exists, OuterRef, Q, Subquery, TextField, UUIDField, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, TruncDate
from django.utils.translation import gettext_lazy as _

from registry.assets.models import Action as OfAsset
from registry.assets.models import Asset
from registry.billing import months
from registry.billing.lines import Line, Service
from registry.billing.models import Invoice, Tariff
from registry.journal.models import Entry
from registry.liens.models import Action as OfLien
from registry.liens.models import Lien
from registry.participants.models import Mandate, Portfolio, Scoped, User
from registry.requests.models import Request
from registry.valuations.snapshot import end_of, start_of


class Billable(NamedTuple):
    service: Service
    title: Any


_CERTIFIED = "certificate.issued"
#: These change only by request.
_REQUESTED = (Asset._meta.label_lower, Lien._meta.label_lower)
_OF_RECORD: dict[Service, tuple[OfAsset | OfLien, ...]] = {
    Service.REGISTRATION: (OfAsset.REGISTERED,),
    Service.LIEN: (OfLien.CONSTITUTED,),
    Service.RELEASE: (OfLien.RELEASED, OfLien.RELEASED_IN_PART, OfLien.ENFORCED, OfLien.ENFORCED_IN_PART),
    Service.UPDATE: (
        *(OfAsset.CORRECTED, OfAsset.INHERITED, OfAsset.REDEEMED, OfAsset.REDEEMED_IN_PART),
        *(OfAsset.PAID, OfAsset.CANCELLED, OfAsset.MOVED, OfLien.AMENDED),
        *(OfAsset.ASSIGNED, OfAsset.PART_ASSIGNED, OfAsset.TERMINATED, OfAsset.TERMINATED_IN_PART),
    ),
}
#: By the journal's action. Only what took effect is here: no request, no failure, and no side effect of another step.
BILLABLE = {each.value: Billable(service, each.label) for service, own in _OF_RECORD.items() for each in own} | {
    _CERTIFIED: Billable(Service.CERTIFICATE, _("Certificate issued")),
    "position.built": Billable(Service.POSITION, _("Position prepared")),
    "reconciliation.compared": Billable(Service.RECONCILIATION, _("Books compared")),
    "assessment.requested": Billable(Service.ASSESSMENT, _("Assessment requested")),
}


def _cited(name: str) -> Cast:
    return Cast(KT(f"after__{name}"), UUIDField())


class Transactions(Scoped[Entry]):
    """Entries that are billed. Get them from `transactions`, whose aliases the scope needs."""

    def scope(self, user: User) -> Q:
        return Q(pk__in=[]) if user.works_for_provider else _payable_by(user.participant_id)

    def of(self, *services: str) -> Self:
        return self.filter(action__in=[action for action, each in BILLABLE.items() if each.service in services])

    def described_for(self, user: User) -> Self:
        """With what each is `about`, and its `requester`: the entry itself names whoever authorized it."""
        subject = OuterRef("subject_id")
        asset = Asset.objects.visible_to(user).filter(pk=subject).values("identifier")
        lien = Lien.objects.visible_to(user).filter(pk=subject).values("asset__identifier")
        stated = Case(When(action=_CERTIFIED, then=KT("after__number")), default=KT("after__identifier"))
        portfolio = Portfolio.objects.visible_to(user).filter(pk=OuterRef("portfolio_id")).values("name")
        request = Request.objects.filter(Q(asset=subject) | Q(lien=subject), decided_at=OuterRef("effective_at"))
        asked = Entry.objects.filter(subject_id=subject, revision=1).exclude(subject_type__in=_REQUESTED)
        return self.annotate(
            about=Coalesce(Subquery(asset), Subquery(lien), stated, output_field=TextField()),
            portfolio_name=Subquery(portfolio),
            requester=Coalesce(
                Subquery(request.order_by("created_at").values("requester__name")[:1]),
                Subquery(asked.values("participant_name")),
                output_field=TextField(),
            ),
        )


def _payable_by(agent_id: UUID) -> Q:
    # Spelt out, so that each branch can use an index of the journal.
    portfolios = list(Portfolio.objects.filter(agent=agent_id).values_list("pk", flat=True))
    in_portfolio = Q(portfolio_id__in=portfolios) & ~Q(action=OfAsset.MOVED)
    # The entry of a move is in the portfolio that receives the asset. The one that sent it pays.
    moved_out = Q(action=OfAsset.MOVED, before__portfolio_id__in=[str(each) for each in portfolios])
    # A certificate is in no portfolio. A provider obtains one for the agent that had the asset at the time.
    mandates = Mandate.objects.filter(
        Q(revoked_at=None) | Q(revoked_at__gt=OuterRef("effective_at")),
        granted_at__lte=OuterRef("effective_at"),
        provider=OuterRef("participant_id"),
        portfolio=OuterRef("asset_was_in"),
        portfolio__agent=agent_id,
    )
    certified = Q(portfolio_id=None, action=_CERTIFIED) & (Q(participant_id=agent_id) | Q(Exists(mandates)))
    return in_portfolio | moved_out | certified


def transactions(agent_id: UUID, month: date, known_at: datetime | None = None) -> Transactions:
    """What took effect in the month; with `known_at`, as the journal had it then."""
    earlier = Entry.objects.filter(subject_id=OuterRef("asset_id"), pk__lt=OuterRef("pk")).order_by("-revision")
    rows = (
        Transactions(Entry)
        .filter(action__in=BILLABLE, effective_at__gte=start_of(month), effective_at__lt=end_of(months.last_day(month)))
        .alias(order_id=_cited("order_id"), asset_id=_cited("asset_id"))
        .alias(asset_was_in=Subquery(earlier.values("portfolio_id")[:1]))
        # What a court or an authority orders is no use that the agent chose to make.
        .filter(_payable_by(agent_id), order_id=None)
    )
    return rows.filter(written_at__lte=known_at) if known_at else rows


def behind(invoice: Invoice) -> Transactions:
    return transactions(invoice.agent_id, invoice.month, invoice.issued_at)


def lines_of(agent_id: UUID, month: date, known_at: datetime | None = None) -> list[Line]:
    """Each transaction at the price of its own day."""
    periods = _periods(month)
    used: Counter[tuple[Service, date]] = Counter()
    daily = transactions(agent_id, month, known_at).values_list("action", TruncDate("effective_at"))
    for action, day, count in daily.annotate(count=Count("*")):
        used[BILLABLE[action].service, max(since for since in periods if since <= day)] += count
    ends = [*(since - timedelta(1) for since in list(periods)[1:]), months.last_day(month)]
    return [
        Line.priced(
            service,
            since,
            until,
            quantity,
            tariff.price_of(service) if tariff else None,
            bool(tariff and tariff.is_example),
        )
        for service in Service
        for (since, tariff), until in zip(periods.items(), ends, strict=True)
        if (quantity := used[service, since])
    ]


def _periods(month: date) -> dict[date, Tariff | None]:
    """The month's first day, and each later one on which the tariff changes."""
    tariffs = Tariff.objects.standing().filter(starts_on__lte=months.last_day(month))
    return {month: None} | {max(each.starts_on, month): each for each in tariffs}
