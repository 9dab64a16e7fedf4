"""The events that can be subscribed to. An event's type is the action of its journal entry."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from phrases import Invalid, Phrase
from registry.assets.models import Action as AssetAction
from registry.disputes.models import Action as DisputeAction
from registry.liens.models import Action as LienAction
from registry.requests.models import Action as RequestAction
from tabular.cells import quoted


class Topic(NamedTuple):
    label: Any
    #: The API's name for the route that shows its record.
    route: str
    events: Mapping[str, Any]
    #: How to get from the record to its asset's identifier.
    identifier: str | None = None


#: By the word that their types begin with.
TOPICS = {
    "request": Topic(_("Requests"), "request", dict(RequestAction.choices), "identifier"),
    "asset": Topic(_("Assets"), "asset", dict(AssetAction.choices), "identifier"),
    "lien": Topic(_("Liens"), "lien", dict(LienAction.choices), "asset__identifier"),
    "dispute": Topic(_("Disputes"), "dispute", dict(DisputeAction.choices), "identifier"),
    "invoice": Topic(
        _("Invoices"),
        "invoice",
        {
            "invoice.issued": _("Invoice issued"),
            "invoice.tax_invoice_recorded": _("NFS-e recorded"),
            "invoice.warned": _("Warning issued"),
            "invoice.paid": _("Payment recorded"),
            "invoice.reopened": _("Payment reversed"),
            "invoice.cancelled": _("Invoice cancelled"),
        },
    ),
    "import": Topic(
        _("Files"),
        "import",
        {"import.checked": _("File checked"), "import.sent": _("File sent"), "import.failed": _("File not accepted")},
    ),
    "period": Topic(
        _("Monthly results"),
        "result",
        {
            "period.opened": _("The month closed"),
            "period.reminded": _("Agent reminded of the deadline"),
            "period.warned": _("Warning issued"),
            "period.declared": _("Result declared"),
        },
    ),
    "reconciliation": Topic(_("Reconciliation"), "reconciliation", {"reconciliation.compared": _("Books compared")}),
    "position": Topic(_("Positions"), "position", {"position.built": _("Position prepared")}),
    "certificate": Topic(_("Certificates"), "certificate", {"certificate.issued": _("Certificate issued")}),
}
TYPES = {event_type: label for topic in TOPICS.values() for event_type, label in topic.events.items()}
WHOLE_TOPICS = [f"{name}.*" for name in TOPICS]


def topic_of(event_type: str) -> Topic:
    return TOPICS[event_type.partition(".")[0]]


def read(events: Iterable[str]) -> list[str]:
    """In order, and without what a whole topic already covers."""
    chosen = set(events)
    if not chosen:
        raise Invalid({"events": Phrase("Choose at least one event.")})
    for unknown in sorted(chosen - {*TYPES, *WHOLE_TOPICS}):
        raise Invalid({"events": Phrase("“%(text)s” is not in the catalogue of events.", text=quoted(unknown))})
    return sorted(each for each in chosen if each in WHOLE_TOPICS or f"{each.partition('.')[0]}.*" not in chosen)
