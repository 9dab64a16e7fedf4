"""What an assessment reads of the record. It is plain SQL, since every registration waits for the ORM to write it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from django.db import connection

from pricing import Kind
from pricing.calendars import LAST_DAY
from registry.assets.registration import Registration
from registry.liens.layout import ORDERS

#: A DPGE has a guarantee of its own, with another limit.
GUARANTEED = frozenset(kind for kind in Kind if kind.is_guaranteed and kind != Kind.DPGE)

_ASSET_IN_SIGHT = """
asset.status = 'active' AND asset.portfolio_id = ANY(%(consulted)s::uuid[]) AND asset.identity <> %(own_identity)s
AND asset.registered_at IS DISTINCT FROM %(own_instant)s
"""
_REQUEST_IN_SIGHT = """
request.status = 'pending' AND request.portfolio_id = ANY(%(portfolios)s::uuid[])
AND request.requester_id = coalesce(%(requester)s, request.requester_id)
AND request.assessment_id IS DISTINCT FROM %(own_assessment)s AND request.created_at IS DISTINCT FROM %(own_instant)s
"""
_OF_REQUEST = """
assessment.identity, request.identifier, request.data ->> 'holder_document', (request.data ->> 'issue_date')::date,
coalesce((request.data ->> 'maturity_date')::date, %(last_day)s),
coalesce((request.data ->> 'notional')::numeric, request.amount)
"""
# A company's branches are one holder, and the first eight characters are all that they share.
# OFFSET 0 makes each wanted row a lookup by index. The planner would read every pending request, of which it knows
# nothing while a large file is being sent.
_SIMILAR = f"""
WITH wanted (holder, day, amount) AS (
    SELECT DISTINCT * FROM unnest(%(holders)s::text[], %(dates)s::date[], %(amounts)s::numeric[])
)
SELECT false, found.* FROM wanted, LATERAL (
    SELECT identity, identifier, holder_document, issue_date, maturity_date, face_value * quantity
    FROM assets_asset asset
    WHERE left(holder_document, 8) = holder AND issue_date = day AND issue_value + 0 = amount AND {_ASSET_IN_SIGHT}
    OFFSET 0
) found
UNION ALL
SELECT true, found.* FROM wanted, LATERAL (
    SELECT {_OF_REQUEST} FROM requests_request request
    JOIN assessments_assessment assessment ON assessment.id = request.assessment_id
    WHERE left(request.data ->> 'holder_document', 8) = holder
        AND request.amount = wanted.amount AND request.data ->> 'issue_date' = day::text AND {_REQUEST_IN_SIGHT}
    OFFSET 0
) found
UNION ALL
SELECT true, found.* FROM unnest(%(identities)s::text[]) AS _(wanted), LATERAL (
    SELECT {_OF_REQUEST} FROM assessments_assessment assessment
    JOIN requests_request request ON request.assessment_id = assessment.id
    WHERE assessment.identity = wanted AND {_REQUEST_IN_SIGHT}
    OFFSET 0
) found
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

    def similar(self, registrations: Sequence[Registration]) -> list[Any]:
        """Return the assets and pending requests that may repeat one of these.

        Each row says whether it is pending, and has the identity, identifier, holder, two dates and size.
        """
        return self._rows(
            _SIMILAR,
            identities=[each.identity for each in registrations],
            holders=[each.holder_document[:8] for each in registrations],
            dates=[each.terms.issue_date for each in registrations],
            amounts=[each.issue_value for each in registrations],
            last_day=LAST_DAY,
        )

    def holdings(self, registrations: Sequence[Registration]) -> list[Any]:
        """Return rows of a holder, an issuer and their guaranteed total; or of a holder and a case that blocks it."""
        return self._rows(
            _HOLDINGS,
            holders=list({each.holder_document[:8] for each in registrations}),
            depositors=list({each.holder_document[:8] for each in registrations if each.kind in GUARANTEED}),
            guaranteed=list(map(str, GUARANTEED)),
            orders=list(map(str, ORDERS)),
        )

    def _rows(self, statement: str, **values: object) -> list[Any]:
        with connection.cursor() as cursor:
            cursor.execute(statement, self._asdict() | values)  # type: ignore[arg-type]
            return list(cursor.fetchall())
