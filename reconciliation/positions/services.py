from collections.abc import Iterator
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django_q.tasks import async_task

from phrases import Phrase
from reconciliation import months, runs
from reconciliation.models import Position
from reconciliation.positions import files
from reconciliation.positions.operations import operations_in
from registry.attachments import services as attachments
from registry.attachments.models import Attachment
from registry.errors import Conflict, NotFound
from registry.journal import services as journal
from registry.journal.models import as_fact
from registry.journal.services import Event
from registry.market.queries import Revisions
from registry.participants.models import Function, User
from registry.valuations.appraisal import Appraisal
from registry.valuations.snapshot import end_of, start_of


@transaction.atomic
def ask(*, by: User, portfolio_id: UUID, month: str) -> Position:
    portfolio, first = runs.portfolio_for(by, portfolio_id, Function.CONSULT), months.read(month)
    position = Position(
        portfolio=portfolio,
        month=first,
        date=months.standing_day(first),
        participant=by.participant,
        language=translation.get_language() or settings.LANGUAGE_CODE,
    )
    async_task("reconciliation.jobs.build_position", position.pk)
    return journal.create(position, Event("position.asked", by))


def build(position: Position) -> None:
    appraisal = runs.appraise(position, position.date, until=30)
    operations = operations_in(position.portfolio, start_of(position.month), end_of(position.date))
    notes, contents = [*runs.remarks_on(appraisal), *_changes_of_value(position, appraisal)], {}
    with translation.override(position.language):
        for key, content in files.contents(appraisal, operations, notes):
            contents[key] = content
            position.report(30 + 10 * len(contents))
    with transaction.atomic():
        stem = f"posicao-{position.date}"
        stored = {key: attachments.keep(None, stem + files.FILES[key].suffix, each) for key, each in contents.items()}
        journal.change(
            position,
            Event("position.built", None),
            files={key: str(each.pk) for key, each in stored.items()},
            totals={name: as_fact(value) for name, value in vars(appraisal.totals).items()},
            **runs.outcome(appraisal, notes),
        )


def _changes_of_value(position: Position, appraisal: Appraisal) -> Iterator[Phrase]:
    yield Phrase("Asked for again, this position has the same rows. Only a value can change, with its rates.")
    same = Position.objects.filter(portfolio=position.portfolio, date=position.date, participant=position.participant)
    if earlier := same.filter(status=Position.Status.DONE).order_by("asked_at").last():
        for load in Revisions().since(earlier.sources, appraisal.date):
            yield Phrase(
                "Values may differ from the position of %(earlier)s: "
                "%(series)s rates were corrected or added on %(when)s.",
                earlier=earlier.asked_at,
                series=load.series,
                when=load.loaded_at,
            )


def file_of(user: User, position_id: UUID, key: str) -> Attachment:
    position = Position.objects.get_for(user, position_id)
    if key not in files.FILES:
        raise NotFound
    if position.status != Position.Status.DONE:
        raise Conflict("position_not_built", Phrase("This position has not been built."))
    return Attachment.objects.get(pk=position.files[key])
