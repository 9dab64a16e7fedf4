"""Which entries a reader may see, and how each reads."""

import json
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db.models import DateTimeField, Q
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from certificates import desk
from reconciliation.models import periods
from registry.assessments import models as assessments
from registry.assets import models as assets
from registry.billing import models as billing
from registry.disputes import models as disputes
from registry.journal.models import Entry
from registry.liens import models as liens
from registry.participants.models import Function, Portfolio, Scoped, User
from registry.quotes import models as quotes
from registry.requests import models as requests
from registry.requests import stored
from registry.webhooks import models as webhooks
from registry.words import Change

#: Of its portfolios, an agent sees what anyone did to these. A provider's files and positions are its own.
_AGENTS_RECORDS = (
    *("assets.asset", "liens.lien", "liens.petition", "requests.request", "participants.mandate"),
    *("reconciliation.period", "reconciliation.reconciliation", "reconciliation.resolution"),
    *("assessments.assessment", "disputes.dispute", "quotes.fixing"),
)
_OF_AN_ASSET = ("assets.asset", "liens.lien", "requests.request")
#: Secrets, derived columns, and documents that have pages of their own.
_NOT_SHOWN = frozenset(
    {"digest", "token", "search_text", "identity", "identifier_key", "creditor_root", "format_version"}
    | {
        "basis",
        "statement",
        "state",
        "rates",
        "survey",
        "numbers",
        "remarks",
        "failure",
        "warnings",
        "items",
        "findings",
    }
)

_TITLES = {
    each.value: each.label
    for actions in (assets, liens, requests, periods, desk, assessments, disputes, billing, webhooks, quotes, stored)
    for each in actions.Action
} | {
    "checkpoint.taken": _("Checkpoint exported"),
    "participant.admitted": _("Participant admitted"),
    "participant.connected": _("Connection activated"),
    "participant.disconnected": _("Connection deactivated"),
    "participant.suspended": _("Participant suspended"),
    "participant.reinstated": _("Participant reinstated"),
    "participant.excluded": _("Participant excluded"),
    "participant.second_user_required": _("Second user required"),
    "participant.second_user_waived": _("Second user no longer required"),
    "user.invited": _("User invited"),
    "user.deactivated": _("User deactivated"),
    "user.reactivated": _("User reactivated"),
    "user.link_sent": _("Password link sent"),
    "user.password_set": _("Password set"),
    "user.identity_linked": _("Single sign-on identity linked"),
    "user.second_factor_set": _("Second factor set up"),
    "user.second_factor_removed": _("Second factor turned off"),
    "user.second_factor_reset": _("Second factor reset"),
    "user.recovery_codes_renewed": _("Recovery codes renewed"),
    "token.issued": _("Token issued"),
    "token.revoked": _("Token revoked"),
    "circular.issued": _("Circular issued"),
    "circular.revoked": _("Circular revoked"),
    "differences.resolved": _("Differences resolved"),
    "differences.reopened": _("Note changed or withdrawn"),
    "import.checked": _("File checked"),
    "import.confirmed": _("File confirmed"),
    "import.discarded": _("File discarded"),
    "import.failed": _("File not accepted"),
    "import.sent": _("File sent"),
    "import.assessed": _("File assessed"),
    "mandate.granted": _("Mandate granted"),
    "mandate.replaced": _("Mandate replaced"),
    "mandate.revoked": _("Mandate revoked"),
    "order.attached": _("Order’s file attached"),
    "petition.declined": _("Lien kept"),
    "petition.met": _("Lien ended"),
    "position.built": _("Position built"),
    "position.failed": _("Position not built"),
    "rates.accepted": _("Rates accepted"),
    "rates.discarded": _("Rates discarded"),
    "rates.loaded": _("Rates loaded"),
    "rates.received": _("Rates received"),
    "rates.replaced": _("Held rates replaced by newer ones"),
    "rates.synced": _("Rates fetched"),
    "reconciliation.compared": _("Books compared"),
    "reconciliation.failed": _("File not accepted"),
    "reconciliation.mapped": _("Columns mapped"),
    "reconciliation.superseded": _("Superseded"),
    "sanction.proposed": _("Sanction proposed"),
    "sanction.decided": _("Sanction decided"),
    "total.superseded": _("Superseded"),
}


class Entries(Scoped[Entry]):
    def scope(self, user: User) -> Q:
        here = Q(portfolio_id__in=Portfolio.objects.visible_to(user).values("pk"))
        own = Q(participant_id=user.participant_id)
        return own if user.works_for_provider else own | (here & Q(subject_type__in=_AGENTS_RECORDS))


class Reader:
    """A participant sees all that its users did. It sees an entry's values only where it may still read the record."""

    def __init__(self, user: User) -> None:
        self.user = user
        self.known = set(Portfolio.objects.visible_to(user).values_list("pk", flat=True))
        self.consulted = set(Portfolio.objects.open_to(user, Function.CONSULT).values_list("pk", flat=True))
        self._name = lru_cache(maxsize=1000)(self._find_name)

    def knows_portfolio(self, entry: Entry) -> bool:
        return self.user.works_for_operator or entry.portfolio_id in (None, *self.known)

    def sees_values(self, entry: Entry) -> bool:
        if entry.subject_type not in _OF_AN_ASSET or entry.after.get("type") == requests.Request.Type.REGISTER:
            return self.knows_portfolio(entry)
        return self.user.works_for_operator or entry.portfolio_id in self.consulted

    def sides(self, entry: Entry) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the values before and after."""
        return (facts(entry.before), facts(entry.after)) if self.sees_values(entry) else ({}, {})

    def changes(self, entry: Entry) -> list[Change]:
        return list(changes(entry)) if self.sees_values(entry) else []

    def name(self, entry: Entry) -> str:
        """Return what the entry's record is called. The kinds that come by the million are looked up by the page."""
        if entry.subject_type in (*_OF_AN_ASSET, "assessments.assessment"):
            return ""
        return self._name(entry.subject_type, entry.subject_id)

    def _find_name(self, subject_type: str, pk: UUID) -> str:
        return str(apps.get_model(subject_type)._base_manager.filter(pk=pk).first() or "")


def record_name(subject_type: str) -> str:
    return str(capfirst(apps.get_model(subject_type)._meta.verbose_name))


def title(entry: Entry) -> str:
    if entry.action == "user.changed" and "is_active" in entry.after:
        return str(_TITLES["user.reactivated" if entry.after["is_active"] else "user.deactivated"])
    return str(_TITLES.get(entry.action) or (_("Created") if entry.revision == 1 else _("Changed")))


def facts(side: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in side.items() if name not in _NOT_SHOWN}


def changes(entry: Entry) -> Iterator[Change]:
    """As they are stored, which is what an auditor must see; but an instant is in São Paulo's time."""
    fields = {each.attname: each for each in apps.get_model(entry.subject_type)._meta.concrete_fields}

    def text(name: str, value: object) -> str:
        if isinstance(value, str) and isinstance(fields.get(name), DateTimeField):
            return timezone.localtime(datetime.fromisoformat(value)).isoformat(" ", "seconds")
        return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    for name, value in facts(entry.after).items():
        if entry.before or text(name, value):
            label = str(capfirst(fields[name].verbose_name if name in fields else name))
            yield Change(label, text(name, entry.before.get(name)) if entry.before else None, text(name, value))
