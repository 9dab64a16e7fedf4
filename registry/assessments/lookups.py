"""What an assessment reads from the registry. It is plain SQL because the ORM is slow to build these queries."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple
from uuid import UUID

from django.db import connection

from pricing import Index, Kind
from registry.assessments.guarantee import GUARANTEED
from registry.assets.registration import Registration, likeness
from registry.journal.lookups import as_array
from registry.liens.layout import ORDERS

_ASSET_IN_SIGHT = """
asset.status = 'active' AND asset.portfolio_id = ANY(%(consulted)s::uuid[]) AND asset.identity <> %(own_identity)s
AND asset.registered_at IS DISTINCT FROM %(own_instant)s
"""
# A company's branches are one holder, and the first eight characters are all that they share.
# OFFSET 0 keeps the status out of a lookup by key. While a large file is being sent, the planner takes the pending
# requests to be few, and would read them all for each row.
_SIMILAR = f"""
SELECT NULL, identity, identifier, holder_document, issue_date, maturity_date, face_value * quantity FROM (
    SELECT * FROM assets_asset
    WHERE left(holder_document, 8) = ANY(%(holders)s::text[]) AND issue_date BETWEEN %(first)s AND %(last)s OFFSET 0
) asset
WHERE issue_value = ANY(%(amounts)s::numeric[]) AND {_ASSET_IN_SIGHT}
UNION ALL
SELECT likeness, identity, assessment.identifier, NULL, NULL, NULL, NULL FROM assessments_assessment assessment,
LATERAL (SELECT * FROM requests_request WHERE assessment_id = assessment.id OFFSET 0) request
WHERE (identity = ANY(%(identities)s::text[]) OR likeness = ANY(%(likenesses)s::bigint[]))
    AND assessment.id IS DISTINCT FROM %(own_assessment)s AND assessed_at IS DISTINCT FROM %(own_instant)s
    AND request.status = 'pending' AND request.portfolio_id = ANY(%(portfolios)s::uuid[])
    AND request.requester_id = coalesce(%(requester)s, request.requester_id)
"""
_HOLDINGS = f"""
SELECT holder_document, issuer_document, sum(issue_value), NULL FROM assets_asset asset
WHERE left(holder_document, 8) = ANY(%(depositors)s::text[]) AND kind = ANY(%(guaranteed)s) AND {_ASSET_IN_SIGHT}
GROUP BY holder_document, issuer_document
UNION ALL
SELECT DISTINCT holder_document, '', 0, case_number
FROM assets_asset asset JOIN liens_lien lien ON lien.asset_id = asset.id
WHERE left(holder_document, 8) = ANY(%(holders)s::text[]) AND lien.status = 'active' AND lien.kind = ANY(%(orders)s)
    AND {_ASSET_IN_SIGHT}
"""


_PEERS = f"""
SELECT percentage, rate FROM assets_asset asset
WHERE left(issuer_document, 8) = left(%(issuer)s, 8) AND starts_with(issuer_document, %(issuer)s) AND index = %(index)s
    AND issue_date BETWEEN %(first)s AND %(last)s AND kind = ANY(%(kinds)s) AND payment NOT IN ('SIMPLIFIED', 'REPO')
    AND {_ASSET_IN_SIGHT}
ORDER BY issue_date DESC LIMIT %(most)s
"""


def portfolios_of(agent_id: UUID) -> list[UUID]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT id FROM participants_portfolio WHERE agent_id = %s", [agent_id])
        return [pk for (pk,) in cursor.fetchall()]


class Similar(NamedTuple):
    likeness: int
    identity: str
    identifier: str
    is_pending: bool


class Sight(NamedTuple):
    """The part of the record that one user may compare terms with."""

    #: The portfolios whose pending requests count, and those whose assets do.
    portfolios: list[UUID]
    consulted: list[UUID]
    #: A provider learns only of its own requests.
    requester: UUID | None
    #: What is being assessed is not compared with itself: an asset, a request, or the rest of a file being sent.
    own_identity: str
    own_assessment: UUID | None
    own_instant: datetime | None

    def similar(self, registrations: Sequence[Registration]) -> Iterator[Similar]:
        """Yield the assets and the pending requests that may repeat one of these."""
        for stored, identity, identifier, *terms in self._rows(
            _SIMILAR,
            identities=[each.identity for each in registrations],
            likenesses=list({each.likeness for each in registrations}),
            holders=list({each.holder_document[:8] for each in registrations}),
            amounts=list({each.issue_value for each in registrations}),
            first=min((each.terms.issue_date for each in registrations), default=None),
            last=max((each.terms.issue_date for each in registrations), default=None),
        ):
            is_pending = terms[0] is None
            yield Similar(stored if is_pending else likeness(identity, *terms), identity, identifier, is_pending)

    def holdings(self, registrations: Sequence[Registration]) -> list[Any]:
        """Return rows of a holder, an issuer and their guaranteed total; or of a holder and a case that blocks it."""
        return self._rows(
            _HOLDINGS,
            holders=list({each.holder_document[:8] for each in registrations}),
            depositors=list({each.holder_document[:8] for each in registrations if each.kind in GUARANTEED}),
            guaranteed=list(map(str, GUARANTEED)),
            orders=list(map(str, ORDERS)),
        )

    def peers(self, issuer: str, family: Kind, index: Index, first: date, last: date, most: int) -> list[Any]:
        """Return the percentage and the rate of the newest such assets that were issued between these dates."""
        kinds = [kind for kind in Kind if kind.family == family]
        return self._rows(_PEERS, issuer=issuer, kinds=kinds, index=str(index), first=first, last=last, most=most)

    def _rows(self, statement: str, **values: Any) -> list[Any]:
        with connection.cursor() as cursor:
            values |= self._asdict()
            cursor.execute(
                statement, {name: as_array(each) if isinstance(each, list) else each for name, each in values.items()}
            )
            return list(cursor.fetchall())
