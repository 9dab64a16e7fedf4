"""Finds the indicators, from the rows that one user may see, in a few queries however many terms there are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db.models import Count, F, QuerySet, Sum
from django.db.models.fields.json import KT
from django.db.models.functions import Left
from django.utils import timezone

from phrases.formats import Money
from pricing import Group, Kind, Terms
from pricing.calendars import national
from registry.assessments.findings import Findings, found
from registry.assessments.models import Assessment
from registry.assessments.rates import RateCheck
from registry.assets import rules
from registry.assets.layout import Nature
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.documents import root
from registry.liens.layout import ORDERS
from registry.liens.models import Lien
from registry.liens.rules import was_enforced
from registry.participants.models import Function, Participant, Portfolio, RestrictedHolder, User

LONGEST_YEARS = 30

_CHUNK = 20_000
#: A DPGE has a guarantee of its own, with another limit.
_GUARANTEED = [each for each in Kind if each.is_guaranteed and each != Kind.DPGE]
_LIKENESS = ("identity", "holder_document", "issue_date", "maturity_date", F("face_value") * F("quantity"))


class Assessor:
    """It remembers the terms that it is given, so that the rows of one file are compared with one another too."""

    def __init__(self, viewer: User, portfolio: Portfolio, *, asset: Asset | None = None, own: UUID | None = None):
        """An `asset` is not compared with itself, nor the request whose assessment is `own`."""
        self.viewer, self.portfolio, self.asset = viewer, portfolio, asset
        self.today = timezone.localdate()
        # The agent reads its providers' assessments, and must not learn of the other agents that they serve.
        # By their ids, of which the planner knows how many rows each has.
        known = Portfolio.objects.visible_to(viewer).filter(agent=portfolio.agent_id).order_by()
        ids = consulted = list(known.values_list("pk", flat=True))
        if viewer.works_for_provider:
            consulted = list(known.open_to(viewer, Function.CONSULT).values_list("pk", flat=True))
        self.assets = Asset.objects.filter(status=Asset.Status.ACTIVE, portfolio__in=consulted)
        self.assets = self.assets.exclude(identity=asset.identity) if asset else self.assets
        # A provider learns only of its own requests.
        mine = {"request__requester": viewer.participant_id} if viewer.works_for_provider else {}
        self.pending = Assessment.objects.filter(request__status="pending", request__portfolio__in=ids, **mine)
        self.pending = self.pending.exclude(pk=own) if own else self.pending
        self.is_blind = portfolio.pk not in consulted
        self.issuers, self.barred = rules.Lists.of(portfolio.agent)
        self.check_rate = RateCheck(self.assets)
        self.registered: set[str] = set()
        self.requested: set[str] = set()
        #: The identifiers of what has the same parties, dates and value, by identity.
        self.alike: dict[tuple[Any, ...], dict[str, str]] = defaultdict(dict)
        #: By holder and issuer.
        self.totals: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
        self.holders: set[str] = set()
        #: A case that has an order in force, by the holder whose assets it blocks.
        self.cases: dict[str, str] = {}

    def assess(self, registrations: Sequence[Registration]) -> Iterator[Findings]:
        for start in range(0, len(registrations), _CHUNK):
            chunk = registrations[start : start + _CHUNK]
            self._look_up(chunk)
            yield from map(self._findings, chunk)

    def _look_up(self, chunk: Sequence[Registration]) -> None:
        identities = [each.identity for each in chunk]
        self.registered.update(self.assets.filter(identity__any=identities).values_list("identity", flat=True))
        # A company's branches are one holder, and the first eight characters are all that they share.
        holders, amounts = {each.holder_document[:8] for each in chunk}, {each.issue_value for each in chunk}
        dates = [each.terms.issue_date for each in chunk]
        by_holder: QuerySet[Any] = self.assets.alias(holder=Left("holder_document", 8), amount=F("issue_value") + 0)
        # By `amount`, and not by its column, whose index is of no use for the round sums that most assets have.
        alike = by_holder.filter(holder__any=holders, issue_date__range=(min(dates), max(dates)), amount__any=amounts)
        for *row, identifier in alike.values_list(*_LIKENESS, "identifier"):
            self.alike[_likeness(*row)][row[0]] = identifier
        self.requested.update(self.pending.filter(identity__any=identities).values_list("identity", flat=True))
        waiting: QuerySet[Any] = self.pending.alias(holder=Left(KT("data__holder_document"), 8))
        for data in waiting.filter(request__amount__any=amounts, holder__any=holders).values_list("data", flat=True):
            self._remember(Registration.from_json(data))
        held = by_holder.filter(holder__any=holders - self.holders, kind__in=_GUARANTEED)
        for holder, issuer, total in held.values_list("holder_document", "issuer_document").annotate(
            Sum("issue_value")
        ):
            self.totals[root(holder), root(issuer)] += total
        orders = Lien.objects.active().filter(
            kind__in=ORDERS, asset__in=by_holder.filter(holder__any=holders - self.holders)
        )
        self.cases |= {
            root(holder): case for holder, case in orders.values_list("asset__holder_document", "case_number")
        }
        self.holders |= holders

    def _remember(self, each: Registration) -> dict[str, str]:
        alike = self.alike[likeness_of(each)]
        alike[each.identity] = each.identifier
        return alike

    def _findings(self, each: Registration) -> Findings:
        nature = Nature.of(each.holder_document)
        return {
            **found("documents.agree" if nature == each.holder_nature else "documents.disagree"),
            **found(self._holder(each)),
            **found(self._issuer(each)),
            **found(self._duplicate(each)),
            **self._near_duplicate(each),
            **self._dates(each),
            **self.check_rate(each.terms, each.issuer_document),
            **self._claims(each),
            **self._guarantee(each),
        }

    def _holder(self, each: Registration) -> str:
        if not rules.bars_holders(each):
            is_interbank = isinstance(each.kind, Kind) and each.kind.group == Group.INTERBANK
            return "holder.no_bank" if is_interbank and each.holder_nature == Nature.PERSON else "holder.unrestricted"
        if root(each.holder_document) not in self.barred:
            return "holder.eligible"
        return "holder.by_enforcement" if self.asset and was_enforced(self.asset) else "holder.barred"

    def _issuer(self, each: Registration) -> str:
        issuer = root(each.issuer_document)
        # First, so that nobody learns the standing of a bank that it has no business with.
        if not rules.may_register(each, self.issuers):
            return "issuer.moved" if self.asset else "issuer.not_allowed"
        return self._standings.get(issuer, "issuer.unknown") if issuer in self.issuers else "issuer.borrower"

    @cached_property
    def _standings(self) -> dict[str, str]:
        agents = Participant.objects.filter(kind=Participant.Kind.AGENT)
        listed = RestrictedHolder.objects.filter(is_active=True, cause=RestrictedHolder.Cause.LIQUIDATION)
        statuses = list(agents.values_list("document", "status"))
        # A bank that was excluded and admitted again has two records.
        return (
            {root(document): "issuer.inactive" for document, _ in statuses}
            | {
                root(document): "issuer.active"
                for document, status in statuses
                if status == Participant.Status.ADMITTED
            }
            | {root(document): "issuer.in_liquidation" for document in listed.values_list("document", flat=True)}
        )

    def _duplicate(self, each: Registration) -> str:
        if not self.asset and not rules.may_register(each, self.issuers):
            return "duplicate.barred"
        if each.identity in self.registered:
            return "duplicate.active"
        if each.identity in self.requested:
            return "duplicate.requested"
        return "duplicate.blind" if self.is_blind else "duplicate.none"

    def _near_duplicate(self, each: Registration) -> Findings:
        others = (identifier for identity, identifier in self._remember(each).items() if identity != each.identity)
        if twin := next(others, None):
            return found("near_duplicate.found", identifier=twin)
        return found("near_duplicate.blind" if self.is_blind else "near_duplicate.none")

    def _dates(self, each: Registration) -> Findings:
        issued, matures = each.terms.issue_date, each.terms.maturity_date
        if issued > self.today:
            return found("dates.future")
        if matures <= self.today:
            return found("dates.matured", date=matures)
        if matures.year - issued.year > LONGEST_YEARS and not each.is_perpetual:
            return found("dates.long", years=LONGEST_YEARS)
        return (
            found("dates.plausible") if national().is_business_day(issued) else found("dates.closed_day", date=issued)
        )

    def _claims(self, registration: Registration) -> Findings:
        if not self.asset:
            case = self.cases.get(root(registration.holder_document))
            return (found("liens.holder_blocked", case=case) if case else found("liens.not_yet")) | found(
                "disputes.not_yet"
            )
        liens = self.asset.liens.visible_to(self.viewer).active().aggregate(count=Count("*"), amount=Sum("amount"))
        covered = Money(min(liens["amount"] or 0, self.asset.issue_value))
        disputes = self.asset.disputes.visible_to(self.viewer).open().count()
        return (found("liens.found", count=liens["count"], amount=covered) if covered else found("liens.none")) | (
            found("disputes.found", count=disputes) if disputes else found("disputes.none")
        )

    def _guarantee(self, each: Registration) -> Findings:
        if each.terms.kind not in _GUARANTEED:
            return found("guarantee.uncovered")
        if self.is_blind:
            return found("guarantee.blind")
        pair, limit = (root(each.holder_document), root(each.issuer_document)), settings.DEPOSIT_GUARANTEE
        if each.identity not in self.registered:
            self.totals[pair] += each.issue_value
        total = Money(self.totals[pair])
        return found("guarantee.over" if total > limit else "guarantee.within", total=total, limit=Money(limit))


def likeness_of(each: Registration) -> tuple[Any, ...]:
    """What near-duplicates have in common."""
    terms = each.terms
    size = terms.issue_value if isinstance(terms, Terms) else terms.notional
    return _likeness(each.identity, each.holder_document, terms.issue_date, terms.maturity_date, size)


def _likeness(identity: str, holder: str, *figures: Any) -> tuple[Any, ...]:
    issuer, family, _ = identity.split("/", 2)
    return issuer, family, root(holder), *figures
