"""What the record has against a registration whose terms are sound (manual, §4.2.3)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from uuid import UUID

from django.db import connection
from django.utils import timezone

from phrases import Invalid, Phrase, Problem
from pricing import Kind
from pricing.derivatives import Contract
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.documents import punctuated, root
from registry.errors import Conflict
from registry.journal.lookups import as_array
from registry.participants.models import Participant, Portfolio

_KNOWN = """
SELECT 'agent', document, status FROM participants_participant
WHERE kind = 'agent' AND left(document, 8) = ANY(%(parties)s)
UNION ALL
SELECT 'restricted', document, cause FROM participants_restrictedholder
WHERE is_active AND left(document, 8) = ANY(%(parties)s)
UNION ALL
SELECT 'grant', document, agent_id::text FROM participants_issuergrant
WHERE is_active AND left(document, 8) = ANY(%(parties)s)
UNION ALL
SELECT 'asset', identity, portfolio_id::text FROM assets_asset
WHERE status = 'active' AND identity = ANY(%(identities)s)
"""


class Known:
    """What the record knows of the parties and the identities of some registrations. It is read in one statement."""

    def __init__(self, registrations: Collection[Registration]) -> None:
        #: By a document's root: its statuses as an agent, its causes on the restricted list, and the agents that the
        #: operator lets register for it.
        self.agents: dict[str, set[str]] = defaultdict(set)
        self.restricted: dict[str, set[str]] = defaultdict(set)
        self.grants: dict[str, set[str]] = defaultdict(set)
        #: The portfolio of each identity that has an active registration.
        self.active: dict[str, UUID] = {}
        self.today = timezone.localdate()
        self._admitted: set[str] = set()
        parties = {document[:8] for each in registrations for document in (each.holder_document, each.issuer_document)}
        lists = {"agent": self.agents, "restricted": self.restricted, "grant": self.grants}
        with connection.cursor() as cursor:
            identities = as_array(each.identity for each in registrations)
            cursor.execute(_KNOWN, {"parties": as_array(parties), "identities": identities})
            for what, key, detail in cursor.fetchall():
                if what == "asset":
                    self.active[key] = UUID(detail)
                else:
                    lists[what][root(key)].add(detail)

    def answers_for(self, agent: Participant, document: str) -> bool:
        party = root(document)
        return party == root(agent.document) or str(agent.pk) in self.grants.get(party, ())

    def may_register(self, agent: Participant, registration: Registration) -> bool:
        """The bank is the issuer of most kinds, and the holder of a credit note."""
        is_lender = _is_credit(registration) and self.answers_for(agent, registration.holder_document)
        return is_lender or self.answers_for(agent, registration.issuer_document)

    def bars_holder(self, registration: Registration) -> bool:
        holder = root(registration.holder_document)
        return bars_holders(registration) and (holder in self.agents or holder in self.restricted)

    def objection(self, agent: Participant, new: Registration, old: Registration | None = None) -> Problem | None:
        """Of two registrations for the same asset, the first that is asked about stands.

        A correction is not judged on what it leaves as it was: a move or an enforcement may have put it there.
        """
        is_same = old is not None and new.identity == old.identity
        # This comes first, so that nobody can take or probe another bank's identifiers.
        if not is_same and not self.may_register(agent, new):
            return _not_allowed(agent, new)
        kept_holder = old and bars_holders(old) and root(old.holder_document)
        if self.bars_holder(new) and root(new.holder_document) != kept_holder:
            message = Phrase("The holder of a CDB or RDB cannot be a financial institution, or be in liquidation.")
            return Invalid({"holder_document": message}, "holder_not_eligible")
        if new.terms.issue_date > self.today:
            return Invalid({"issue_date": Phrase("An asset cannot be registered before it is issued.")}, "not_issued")
        if problem := _of_its_kind(new, self.today) or _of_new_fixings(new, old):
            return problem
        if not is_same and (new.identity in self.active or new.identity in self._admitted):
            return already_registered(new)
        self._admitted.add(new.identity)
        return None


def objections(
    portfolio: Portfolio, registrations: Sequence[Registration], instead_of: Registration | None = None
) -> list[Problem | None]:
    known = Known(registrations)
    return [known.objection(portfolio.agent, each, instead_of) for each in registrations]


def _not_allowed(agent: Participant, registration: Registration) -> Invalid:
    if _is_credit(registration):
        message = Phrase("%(agent)s may register only credit notes that it holds.", agent=agent.name)
        return Invalid({"holder_document": message}, "issuer_not_allowed")
    message = Phrase(
        "%(agent)s may not register assets issued by %(issuer)s. Only the operator can list another issuer.",
        agent=agent.name,
        issuer=punctuated(registration.issuer_document),
    )
    return Invalid({"issuer_document": message}, "issuer_not_allowed")


def _is_credit(registration: Registration) -> bool:
    return isinstance(registration.kind, Kind) and registration.kind.is_credit


def bars_holders(registration: Registration) -> bool:
    return registration.family in (Kind.CDB, Kind.RDB)


def _has_one_party(registration: Registration) -> bool:
    is_between_two = registration.is_contract or _is_credit(registration)
    return is_between_two and root(registration.holder_document) == root(registration.issuer_document)


def require_different_parties(registration: Registration) -> None:
    if _has_one_party(registration):
        raise Conflict("same_parties", Phrase("A credit note cannot pass to its own borrower."))


def _of_its_kind(each: Registration, today: date) -> Problem | None:
    if _has_one_party(each):
        return Invalid({"holder_document": Phrase("The two parties cannot be the same person.")}, "same_parties")
    if isinstance(contract := each.terms, Contract):
        if contract.terminations and not contract.remaining(contract.terminations[-1].date):
            return Invalid({"terminations": Phrase("These leave nothing. Report the last one as a termination.")})
        for name, rows in (("terminations", contract.terminations), ("fixings", contract.fixings)):
            if any(row.date > today for row in rows):
                return Invalid({name: Phrase("This date has not come yet.")})
    return None


def _of_new_fixings(registration: Registration, instead_of: Registration | None) -> Problem | None:
    if not isinstance(contract := registration.terms, Contract):
        return None
    kept = instead_of.contract.fixings if instead_of else ()
    faults = [fault for each in contract.fixings if each not in kept for _, fault in contract.official_faults(each)]
    return Invalid({"fixings": faults[0]}) if faults else None


def already_registered(registration: Registration) -> Conflict:
    message = Phrase(
        "This issuer’s %(kind)s “%(identifier)s” already has an active registration.",
        kind=registration.family.value,
        identifier=registration.identifier,
    )
    return Conflict("already_registered", message, {"identifier": message})


def require_active(asset: Asset) -> None:
    if not asset.is_active:
        raise Conflict("asset_closed", Phrase("This asset has been redeemed, paid, terminated or cancelled."))
