from collections.abc import Iterator
from functools import reduce
from operator import add
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django_q.tasks import async_task

from phrases import Phrase
from reconciliation import months, runs
from reconciliation.models import Position
from reconciliation.positions import files, summary
from reconciliation.positions.operations import operations_in
from registry.attachments import pieces
from registry.attachments.models import Attachment
from registry.attachments.pieces import piece_of
from registry.errors import Conflict, NotFound
from registry.journal import services as journal
from registry.journal.facts import as_fact
from registry.journal.services import Event
from registry.market.queries import Revisions
from registry.participants.models import Function, User
from registry.parts import services as parts
from registry.parts.services import wait_until_complete
from registry.requests.services.deadlines import authorize_lapsed
from registry.valuations.appraisal import Appraiser, Outline
from registry.valuations.snapshot import Slice, end_of, slices_at, start_of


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
    portfolio, on = position.portfolio, position.date

    def plan() -> tuple[files.Writer, list[Slice]]:
        # What lapsed by then belongs to that day, however late the job that records it.
        authorize_lapsed()
        return files.Writer(portfolio, on, position.language, Appraiser()), slices_at(portfolio, on)

    wait_until_complete(end_of(on))
    slices = parts.Parts.of(position.pk, "write", plan)
    operations = operations_in(portfolio, start_of(position.month), end_of(on))
    slices.finish(lambda share: position.report(10 + 70 * share))
    written: list[files.Written] = list(slices.results())
    breakdowns = [each.breakdown for each in written]
    whole = reduce(add, (each.outline for each in breakdowns))
    notes = [*runs.remarks_on(whole), *_changes_of_value(position, whole)]
    contents = {
        key: [piece_of(first), *(each.pieces.pop(key) for each in written)] for key, first in files.HEADINGS.items()
    }
    with translation.override(position.language):
        if max(whole.totals.count, len(operations)) <= files.WORKBOOK_ROWS:
            contents["xlsx"] = [piece_of(slices.work.workbook(slices.givens(), operations, notes))]
        else:
            message = Phrase(
                "With over %(limit)s rows, there is no workbook. The CSV files have them all.",
                limit=files.WORKBOOK_ROWS,
            )
            notes.append(message)
        contents["operations"] = list(files.operations_csv(operations))
        contents["pdf"] = [piece_of(summary.render(portfolio, breakdowns, whole, operations, notes))]
    with transaction.atomic():
        # One at a time, each let go as soon as it is stored.
        stored = {
            key: pieces.keep(f"posicao-{on}{files.FILES[key].suffix}", contents.pop(key)).pk for key in [*contents]
        }
        journal.change(
            position,
            Event("position.built", None),
            files={key: str(pk) for key, pk in stored.items()},
            totals={name: as_fact(value) for name, value in vars(whole.totals).items()},
            **runs.outcome(whole, notes),
        )
        parts.discard(position.pk)


def _changes_of_value(position: Position, appraisal: Outline) -> Iterator[Phrase]:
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
    if key not in position.files:
        raise Conflict("no_workbook", Phrase("This position is too large for a workbook. Download its CSV files."))
    return Attachment.objects.get(pk=position.files[key])
