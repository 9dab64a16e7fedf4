"""A dispute's life: opened or logged, answered, and then decided or withdrawn."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django.core.files import File
from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase
from registry import inputs, locks
from registry.attachments import services as attachments
from registry.disputes import deadlines, layout
from registry.disputes.models import Action, Dispute, Origin
from registry.disputes.transactions import Transaction, subject_for, transactions_of
from registry.errors import Conflict, Forbidden
from registry.hours.services import steady_timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role, require_standing
from registry.participants.models import Role, User
from tabular.cells import fold

MAX_FILES = 10
#: Those who can speak for an institution in a dispute.
SPEAKERS = (Role.AGENT, Role.PROVIDER, Role.OPERATOR)

Status = Dispute.Status
Details = Mapping[str, object]
Files = Sequence["File[bytes]"]


@transaction.atomic
def open_dispute(*, by: User, details: Details, files: Files = ()) -> Dispute:
    """A participant opens one in its own name. The operator logs one for a party, or for another registry."""
    require_role(by, *SPEAKERS)
    disputed, timetable, now = _transaction(by, details), steady_timetable(), timezone.now()
    if by.works_for_operator:
        claim = inputs.read_all((*layout.CLAIMANT, *layout.CLAIM), details)
    else:
        require_standing(by.participant)
        timetable.require_open(now)
        claim = inputs.read_all(layout.CLAIM, details)
        claim |= {"origin": Origin.PARTICIPANT, "claimant": by.participant.name}
        _require_first(by, disputed)
    dispute = Dispute(
        entry=disputed.entry,
        asset=disputed.asset,
        lien=disputed.lien,
        portfolio_id=disputed.portfolio_id,
        identifier=disputed.asset.name,
        contract=disputed.lien.title if disputed.lien else "",
        opener=by.participant,
        opened_at=now,
        files=_stored(by, files),
        **claim,
    )
    if dispute.agent == by.participant:
        dispute.status = Status.REFERRED
    else:
        dispute.deadline = timetable.deadline(now, deadlines.BUSINESS_DAYS)
    names = ("reference", "identifier", "contract", "claimant", "claimant_document", "their_reference")
    dispute.search_text = " ".join(fold(getattr(dispute, name)) for name in names)
    return journal.create(dispute, Event(Action.OPENED, by, dispute.statement, now))


@transaction.atomic
def answer(*, by: User, dispute_id: UUID, details: Details, files: Files = ()) -> Dispute:
    """Also late, out of hours or while suspended: it is a duty, and its deadline is at midnight."""
    dispute = _lock_open(by, dispute_id)
    if by.participant != dispute.agent:
        raise Forbidden("not_responsible", Phrase("Only the agent responsible for the transaction answers."))
    if not dispute.awaits_answer:
        raise Conflict("no_answer_awaited", Phrase("No answer is awaited. To say more, add a message."))
    text = inputs.read_all(layout.ANSWER, details)["text"]
    answered = {"status": Status.ANSWERED, "answer": text, "answered_at": timezone.now()}
    return _say(dispute, by, Action.ANSWERED, text, files, answered)


@transaction.atomic
def comment(*, by: User, dispute_id: UUID, details: Details, files: Files = ()) -> Dispute:
    """A question, a rejoinder or more evidence. It is not the answer, and stops no clock."""
    dispute = _lock_open(by, dispute_id)
    return _say(dispute, by, Action.COMMENTED, inputs.read_all(layout.MESSAGE, details)["text"], files, {})


@transaction.atomic
def withdraw(*, by: User, dispute_id: UUID, details: Details, files: Files = ()) -> Dispute:
    dispute = _lock_open(by, dispute_id)
    if by.participant != dispute.opener:
        raise Forbidden("not_opener", Phrase("Only whoever opened a dispute withdraws it."))
    return _close(dispute, by, Status.WITHDRAWN, inputs.read_all(layout.WITHDRAWAL, details)["reason"], files)


@transaction.atomic
def decide(*, by: User, dispute_id: UUID, details: Details, files: Files = ()) -> Dispute:
    """A groundless dispute can be dismissed at once. None is upheld before the agent has had its time to answer."""
    dispute = _lock_open(by, dispute_id)
    require_role(by, Role.OPERATOR)
    decision = inputs.read_all(layout.DECISION, details)
    outcome = Status(decision["outcome"].value)
    if outcome == Status.UPHELD and dispute.status == Status.OPEN:
        message = Phrase("The agent has until %(deadline)s to answer.", deadline=dispute.deadline or "")
        raise Conflict("answer_awaited", message)
    return _close(dispute, by, outcome, decision["reason"], files)


def _transaction(by: User, details: Details) -> Transaction:
    named = inputs.read_all((*layout.SUBJECT, layout.TRANSACTION), details)
    for each in transactions_of(subject_for(by, named.get("asset"), named.get("lien"))):
        if each.entry.pk == named.get("transaction", each.entry.pk):
            return each
    raise Invalid({"transaction": Phrase("This is not one of that record’s transactions.")})


def _require_first(by: User, disputed: Transaction) -> None:
    locks.hold(f"dispute of {disputed.entry.pk}")
    if earlier := Dispute.objects.open().filter(entry=disputed.entry, opener=by.participant).first():
        message = Phrase("You already dispute this transaction, in %(reference)s.", reference=earlier.reference)
        raise Conflict("already_disputed", message)


def _lock_open(by: User, dispute_id: UUID) -> Dispute:
    dispute = Dispute.objects.with_parties().select_for_update(of=["self"], no_key=True).get_for(by, dispute_id)
    require_role(by, *SPEAKERS)
    if dispute.closed_at:
        raise Conflict("dispute_closed", Phrase("This dispute has already been decided or withdrawn."))
    deadlines.escalate_if_late(dispute)
    return dispute


def _close(dispute: Dispute, by: User, status: Dispute.Status, reason: str, files: Files) -> Dispute:
    closed = {"status": status, "conclusion": reason, "closed_at": timezone.now()}
    return _say(dispute, by, Action[status.name], reason, files, closed)


def _say(dispute: Dispute, by: User, action: Action, text: str, files: Files, values: dict[str, Any]) -> Dispute:
    return journal.change(dispute, Event(action, by, text), files=[*dispute.files, *_stored(by, files)], **values)


def _stored(by: User, files: Files) -> list[UUID]:
    if len(files) > MAX_FILES:
        raise Invalid({"files": Phrase("Attach at most %(limit)s files at a time.", limit=MAX_FILES)})
    stored = []
    for file in files:
        try:
            stored.append(attachments.store(by=by, file=file).pk)
        except Invalid as problem:
            name = inputs.file_name(file.name or "")
            raise Invalid({"files": Phrase("%(file)s: %(cause)s", file=name, cause=problem.errors["file"])}) from None
    return stored
