"""How a request came to its end, as a value that the database can group and filter by."""

from django.db.models import Case, F, Q, TextChoices, Value, When
from django.utils.translation import gettext_lazy as _

from registry.requests.models import Request


class Outcome(TextChoices):
    IMMEDIATE = "immediate", _("At once, with nothing to decide")
    DECIDED = "decided", _("Authorized by the agent")
    LAPSED = "lapsed", _("Authorized by lapse of time")
    REFUSED = "refused", _("Refused by the agent")


def outcome() -> Case:
    """Null for one that is pending, withdrawn or failed."""
    authorized = Q(status=Request.Status.AUTHORIZED)
    return Case(
        When(status=Request.Status.REFUSED, then=Value(Outcome.REFUSED)),
        When(authorized & Q(decided_by=None), then=Value(Outcome.LAPSED)),
        When(authorized & Q(decided_at=F("created_at"), decided_by=F("requested_by")), then=Value(Outcome.IMMEDIATE)),
        When(authorized, then=Value(Outcome.DECIDED)),
    )
