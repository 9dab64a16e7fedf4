"""What a participant does with its webhooks. The operator can stop another's, but not redirect it or get its secret."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Phrase
from registry import inputs, locks
from registry.errors import Conflict, Forbidden
from registry.journal import services as journal
from registry.journal.models import Entry
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Role, User
from registry.webhooks import catalogue, guard, jobs, signing
from registry.webhooks.events import delivery_of
from registry.webhooks.models import Action, Allowance, Delivery, DeliveryQuerySet, Webhook
from tabular.cells import fold
from tabular.fields import Text

MAX_WEBHOOKS = 10
KEEPERS = (Role.AGENT, Role.PROVIDER, Role.OPERATOR)
FIELDS = (inputs.required("name", Phrase("Name"), Text(100)), inputs.required("url", Phrase("URL"), Text(500)))

Status = Webhook.Status

_FRESH_START = {"failing_since": None, "rests_until": None}


@transaction.atomic
def subscribe(*, by: User, name: str, url: str, events: Iterable[str]) -> Webhook:
    require_role(by, *KEEPERS)
    settings = _checked(by, name, url, events)
    locks.hold(f"webhooks of {by.participant_id}")
    if Webhook.objects.listening().filter(participant=by.participant).count() >= MAX_WEBHOOKS:
        message = Phrase("An institution can have %(limit)s webhooks. Remove one first.", limit=MAX_WEBHOOKS)
        raise Conflict("too_many_webhooks", message)
    webhook = Webhook(participant=by.participant, sealed_secret=signing.new_sealed_secret(), **settings)
    return journal.create(webhook, Event(Action.CREATED, by))


@transaction.atomic
def amend(*, by: User, webhook_id: UUID, **changes: Any) -> Webhook:
    """Takes any of `name`, `url` and `events`. What is pending goes to the new address."""
    present = _own(by, Webhook.objects.get_for(by, webhook_id))
    # Before the lock, since it may wait for a name server.
    settings = _checked(by, *(changes.get(each, getattr(present, each)) for each in ("name", "url", "events")))
    webhook = _lock(by, webhook_id)
    if settings["url"] != webhook.url:
        settings |= _FRESH_START
        _send_now(webhook.deliveries.filter(status=Delivery.Status.PENDING, failures__gt=0))
    return journal.change(webhook, Event(Action.CHANGED, by), **settings)


@transaction.atomic
def rotate(*, by: User, webhook_id: UUID) -> Webhook:
    webhook = _own(by, _lock(by, webhook_id))
    try:
        signing.unseal(previous := webhook.sealed_secret)
    except Conflict:
        previous = ""
    secrets = {"sealed_secret": signing.new_sealed_secret(), "sealed_previous": previous}
    return journal.change(webhook, Event(Action.ROTATED, by), rotated_at=timezone.now(), **secrets)


@transaction.atomic
def pause(*, by: User, webhook_id: UUID) -> Webhook:
    return journal.change(_active(_lock(by, webhook_id)), Event(Action.PAUSED, by), status=Status.PAUSED)


@transaction.atomic
def resume(*, by: User, webhook_id: UUID) -> Webhook:
    webhook = _own(by, _lock(by, webhook_id))
    if webhook.status == Status.ACTIVE:
        raise Conflict("webhook_active", Phrase("This webhook is already active."))
    _send_now(webhook.deliveries.filter(status=Delivery.Status.PENDING, failures__gt=0))
    return journal.change(webhook, Event(Action.RESUMED, by), status=Status.ACTIVE, **_FRESH_START)


@transaction.atomic
def remove(*, by: User, webhook_id: UUID) -> Webhook:
    """Its log stays, and its secrets go."""
    webhook = _lock(by, webhook_id)
    webhook.deliveries.filter(status=Delivery.Status.PENDING).update(status=Delivery.Status.FAILED, due_at=None)
    ended = {"status": Status.REMOVED, "sealed_secret": "", "sealed_previous": ""}
    return journal.change(webhook, Event(Action.REMOVED, by), **ended)


@transaction.atomic
def send_test(*, by: User, webhook_id: UUID) -> Delivery:
    webhook = journal.change(_active(_own(by, _lock(by, webhook_id))), Event(Action.TESTED, by), rests_until=None)
    delivery = delivery_of(webhook, Entry.objects.get(subject_id=webhook.pk, revision=webhook.revision), "webhook")
    delivery.save()
    jobs.soon()
    return delivery


@transaction.atomic
def resend(*, by: User, delivery_id: UUID) -> Delivery:
    """Whatever became of it. It keeps its id, so a receiver can tell that it is a repeat."""
    delivery = Delivery.objects.get_for(by, delivery_id)
    webhook = _active(_own(by, _lock(by, delivery.webhook_id)))
    _send_now(webhook.deliveries.filter(pk=delivery_id))
    journal.change(webhook, Event(Action.RESENT, by, delivery.message_id), rests_until=None)
    return Delivery.objects.get(pk=delivery_id)


@transaction.atomic
def resend_failed(*, by: User, webhook_id: UUID) -> Webhook:
    """After an outage: all that was given up on, and all that waits for another attempt."""
    webhook = _active(_own(by, _lock(by, webhook_id)))
    _send_now(webhook.deliveries.exclude(status=Delivery.Status.DELIVERED).filter(failures__gt=0))
    return journal.change(webhook, Event(Action.RESENT, by), rests_until=None)


def _checked(by: User, name: str, url: str, events: Iterable[str]) -> dict[str, Any]:
    settings = inputs.read_all(FIELDS, {"name": name, "url": url})
    settings["events"] = catalogue.read(events)
    guard.check(settings["url"], list(Allowance.objects.in_force().filter(participant=by.participant)))
    return settings | {"search_text": " ".join(map(fold, (settings["name"], settings["url"])))}


def _lock(by: User, webhook_id: UUID) -> Webhook:
    webhook = Webhook.objects.select_for_update(no_key=True).get_for(by, webhook_id)
    require_role(by, *KEEPERS)
    if webhook.status == Status.REMOVED:
        raise Conflict("webhook_removed", Phrase("This webhook was removed."))
    return webhook


def _own(by: User, webhook: Webhook) -> Webhook:
    require_role(by, *KEEPERS)
    if webhook.participant_id != by.participant_id:
        raise Forbidden("not_subscriber", Phrase("Only the institution that owns this webhook can do this."))
    return webhook


def _active(webhook: Webhook) -> Webhook:
    if webhook.status != Status.ACTIVE:
        raise Conflict("webhook_not_active", Phrase("This webhook is paused or disabled."))
    return webhook


def _send_now(deliveries: DeliveryQuerySet) -> None:
    deliveries.update(status=Delivery.Status.PENDING, failures=0, due_at=timezone.now())
    jobs.soon()
