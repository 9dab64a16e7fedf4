"""Turns the journal into deliveries, each for a subscriber that may see its record."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.apps import apps
from django.conf import settings
from django.db import transaction
from django.urls import reverse

from registry import documents
from registry.assets.models import Asset
from registry.journal.facts import as_fact
from registry.journal.models import Entry
from registry.liens.models import Lien
from registry.participants.models import Function, Participant, Portfolio, Role, User
from registry.webhooks import catalogue
from registry.webhooks.models import Backlog, Delivery, Webhook
from tabular.cells import fold

_CHUNK = 2000


def delivery_of(webhook: Webhook, entry: Entry, route: str, identifier: str | None = None) -> Delivery:
    """Thin: it names the record, and the subscriber reads the rest with its own token."""
    data = {
        "id": str(entry.subject_id),
        "revision": entry.revision,
        "identifier": identifier,
        "url": settings.SITE_URL + reverse(f"api:{route}-detail", args=[entry.subject_id]),
    }
    event = {"type": entry.action, "timestamp": as_fact(entry.effective_at), "data": data}
    body = json.dumps(event, separators=(",", ":"))
    delivery = Delivery(webhook=webhook, entry_id=entry.pk, type=entry.action, body=body)
    words = (delivery.message_id, entry.action, str(entry.subject_id), identifier or "")
    delivery.search_text = " ".join(map(fold, words))
    return delivery


@transaction.atomic
def fan_out() -> bool:
    """One chunk, if there is any. It leaves the backlog as its deliveries are made, so none is lost or repeated."""
    ids = list(Backlog.objects.select_for_update(skip_locked=True).order_by("pk").values_list("pk", flat=True)[:_CHUNK])
    if not ids:
        return False
    by_kind = defaultdict(list)
    for entry in Entry.objects.filter(pk__in=ids, action__in=catalogue.TYPES).order_by("pk"):
        by_kind[entry.subject_type].append(entry)
    webhooks = Webhook.objects.listening().filter(participant__status__in=Participant.WITH_ACCESS)
    listening = list(webhooks.select_related("participant"))
    made = [each for entries in by_kind.values() for each in _deliveries(entries, listening)]
    # One instant for all, so that they go out in the journal's order.
    for each in made:
        each.created_at = each.due_at = made[0].created_at
    Delivery.objects.bulk_create(made, _CHUNK)
    Backlog.objects.filter(pk__in=ids).delete()
    return True


def _deliveries(entries: list[Entry], webhooks: list[Webhook]) -> Iterator[Delivery]:
    """The entries are of one kind of record."""
    topic = catalogue.topic_of(entries[0].action)
    records = apps.get_model(entries[0].subject_type).objects.filter(pk__in=[each.subject_id for each in entries])
    identifiers = dict(records.values_list("pk", topic.identifier)) if topic.identifier else {}
    for webhook in webhooks:
        wanted = [each for each in entries if webhook.wants(each.action) and each.written_at >= webhook.created_at]
        for entry in _visible(wanted, records, webhook.participant) if wanted else ():
            yield delivery_of(webhook, entry, topic.route, identifiers.get(entry.subject_id))


def _visible(entries: list[Entry], records: Any, participant: Participant) -> list[Entry]:
    # A webhook is the institution's, and outlives the user who made it.
    reader = User(participant=participant, role=Role.READ_ONLY)
    if records.model not in (Asset, Lien):
        seen = set(records.visible_to(reader).values_list("pk", flat=True))
        return [each for each in entries if each.subject_id in seen]
    # These change hands, so what counts is whose they were just then. Both ends hear of the change itself.
    portfolios = set(map(str, Portfolio.objects.open_to(reader, Function.CONSULT).values_list("pk", flat=True)))
    as_creditor = _while_creditor(entries, participant) if records.model is Lien else set()
    return [
        each
        for each in entries
        if portfolios & {str(each.portfolio_id), each.before.get("portfolio_id")} or each.pk in as_creditor
    ]


def _while_creditor(entries: list[Entry], participant: Participant) -> set[int]:
    own, found = documents.root(participant.document), set()
    creditors: dict[UUID, str] = {}
    steps = Entry.objects.filter(subject_id__in={each.subject_id for each in entries}).order_by("revision")
    for pk, lien_id, after in steps.values_list("pk", "subject_id", "after"):
        before = creditors.get(lien_id)
        creditors[lien_id] = after.get("creditor_root", before)
        if own and own in (before, creditors[lien_id]):
            found.add(pk)
    return found
