"""Finds the indicators, from the rows that one user may see, in a few queries however many terms there are."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from django.conf import settings
from django.db.models import Count, Sum

from phrases.formats import Money
from pricing import Group, Kind
from pricing.calendars import national
from registry.assessments.findings import Findings, found
from registry.assessments.guarantee import GUARANTEED, depositor, depositor_of
from registry.assessments.lookups import Sight, portfolios_of
from registry.assessments.rates import RateCheck
from registry.assets import rules
from registry.assets.layout import Nature
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.documents import root
from registry.liens.rules import was_enforced
from registry.participants.models import Function, Participant, Portfolio, RestrictedHolder, User

LONGEST_YEARS = 30


class Earlier(NamedTuple):
    """What the rows before one row of a file have."""

    #: The identifier of the first earlier row with the same parties, dates and value, if there is one.
    twin: str
    #: The guaranteed issue value of the same holder and issuer.
    total: Decimal


class Assessor:
    def __init__(
        self,
        viewer: User,
        portfolio: Portfolio,
        *,
        asset: Asset | None = None,
        own: UUID | None = None,
        instant: datetime | None = None,
    ) -> None:
        """It leaves out the `asset`, the request whose assessment is `own`, and what a file made at `instant`."""
        self.viewer, self.portfolio, self.asset = viewer, portfolio, asset
        # The agent reads its providers' assessments, and must not learn of the other agents that they serve.
        ids = consulted = portfolios_of(portfolio.agent_id)
        if viewer.works_for_provider:
            known = Portfolio.objects.visible_to(viewer).filter(pk__in=ids)
            ids = list(known.values_list("pk", flat=True))
            consulted = list(known.open_to(viewer, Function.CONSULT).values_list("pk", flat=True))
        requester = viewer.participant_id if viewer.works_for_provider else None
        self.sight = Sight(ids, consulted, requester, asset.identity if asset else "", own, instant)
        self.is_blind = portfolio.pk not in consulted
        self.check_rate = RateCheck(self.sight)
        #: A case that has an order in force, by the holder whose assets it blocks.
        self.cases: dict[str, str] = {}

    def assess(
        self, registrations: Sequence[Registration], known: rules.Known | None = None, earlier: Sequence[Earlier] = ()
    ) -> list[Findings]:
        """The registrations are compared with one another too, and each with what came `earlier` in its file."""
        self.known = known or rules.Known(registrations)
        self.requested: set[str] = set()
        #: The identifiers of what has the same parties, dates and value, by identity.
        self.alike: dict[int, dict[str, str]] = defaultdict(dict)
        self.totals: dict[str, Decimal] = defaultdict(Decimal)
        seen = set()
        for registration, (twin, total) in zip(registrations, earlier, strict=False):
            self.totals.setdefault(depositor_of(registration), total)
            if twin and registration.likeness not in seen:
                self.alike[registration.likeness][""] = twin
            seen.add(registration.likeness)
        for similar in self.sight.similar(registrations):
            self.alike[similar.likeness][similar.identity] = similar.identifier
            if similar.is_pending:
                self.requested.add(similar.identity)
        for holder, issuer, total, case in self.sight.holdings(registrations):
            if case:
                self.cases[root(holder)] = case
            else:
                self.totals[depositor(holder, issuer)] += total
        return list(map(self._findings, registrations))

    def _is_registered(self, registration: Registration) -> bool:
        is_own = registration.identity == self.sight.own_identity
        return not is_own and self.known.active.get(registration.identity) in self.sight.consulted

    def _findings(self, each: Registration) -> Findings:
        return {
            "documents.agree" if Nature.of(each.holder_document) == each.holder_nature else "documents.disagree": {},
            self._holder(each): {},
            self._issuer(each): {},
            self._duplicate(each): {},
            **self._near_duplicate(each, self.alike[each.likeness]),
            **self._dates(each),
            **self.check_rate(each.terms, each.issuer_document),
            **self._claims(each),
            **self._guarantee(each),
        }

    def _holder(self, each: Registration) -> str:
        if not rules.bars_holders(each):
            is_interbank = isinstance(each.kind, Kind) and each.kind.group == Group.INTERBANK
            return "holder.no_bank" if is_interbank and each.holder_nature == Nature.PERSON else "holder.unrestricted"
        if not self.known.bars_holder(each):
            return "holder.eligible"
        return "holder.by_enforcement" if self.asset and was_enforced(self.asset) else "holder.barred"

    def _issuer(self, each: Registration) -> str:
        issuer = root(each.issuer_document)
        # First, so that nobody learns the standing of a bank that it has no business with.
        if not self.known.may_register(self.portfolio.agent, each):
            return "issuer.moved" if self.asset else "issuer.not_allowed"
        if not self.known.answers_for(self.portfolio.agent, issuer):
            return "issuer.borrower"
        if RestrictedHolder.Cause.LIQUIDATION in self.known.restricted.get(issuer, ()):
            return "issuer.in_liquidation"
        # A bank that was excluded and admitted again has two statuses.
        if statuses := self.known.agents.get(issuer):
            return "issuer.active" if Participant.Status.ADMITTED in statuses else "issuer.inactive"
        return "issuer.unknown"

    def _duplicate(self, each: Registration) -> str:
        if not self.asset and not self.known.may_register(self.portfolio.agent, each):
            return "duplicate.barred"
        if self._is_registered(each):
            return "duplicate.active"
        if each.identity in self.requested:
            return "duplicate.requested"
        return "duplicate.blind" if self.is_blind else "duplicate.none"

    def _near_duplicate(self, each: Registration, alike: dict[str, str]) -> Findings:
        alike[each.identity] = each.identifier
        others = (identifier for identity, identifier in alike.items() if identity != each.identity)
        if twin := next(others, None):
            return found("near_duplicate.found", identifier=twin)
        return found("near_duplicate.blind" if self.is_blind else "near_duplicate.none")

    def _dates(self, each: Registration) -> Findings:
        issued, matures = each.terms.issue_date, each.terms.maturity_date
        if issued > self.known.today:
            return found("dates.future")
        if matures <= self.known.today:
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
        if each.terms.kind not in GUARANTEED:
            return found("guarantee.uncovered")
        if self.is_blind:
            return found("guarantee.blind")
        pair, limit = depositor_of(each), settings.DEPOSIT_GUARANTEE
        if not self._is_registered(each):
            self.totals[pair] += each.issue_value
        total = Money(self.totals[pair])
        return found("guarantee.over" if total > limit else "guarantee.within", total=total, limit=Money(limit))
