"""Who hears of tariffs and invoices."""

from collections.abc import Iterator, Sequence

from django.urls import reverse

from phrases import Phrase
from phrases.formats import Money
from registry.billing import months
from registry.billing.models import Action, Closing, Invoice, Tariff
from registry.hours.timetable import Timetable
from registry.journal.models import Entry
from registry.notifications.news import News
from registry.participants.models import Participant

_OF_INVOICES: dict[str, Phrase] = {
    Action.ISSUED: Phrase("Invoice %(number)s, for %(month)s, is issued: %(amount)s, due on %(due)s."),
    Action.TAXED: Phrase("The NFS-e of invoice %(number)s is available."),
    Action.REMINDED: Phrase("Invoice %(number)s, of %(amount)s, is due on %(due)s."),
    Action.WARNED: Phrase(
        "Warning: invoice %(number)s, of %(amount)s, was due on %(due)s. A default that persists or recurs can lead "
        "to suspension or exclusion."
    ),
    Action.PAID: Phrase("The payment of invoice %(number)s is recorded."),
    Action.REOPENED: Phrase("The payment of invoice %(number)s was reversed, and %(amount)s is owed."),
    Action.CANCELLED: Phrase("Invoice %(number)s was cancelled."),
}
_OF_TARIFFS: dict[str, Phrase] = {
    Action.PUBLISHED: Phrase("A new tariff applies from %(date)s."),
    Action.WITHDRAWN: Phrase("The tariff from %(date)s was withdrawn."),
}
ACTIONS = [*_OF_INVOICES, *_OF_TARIFFS, Action.UNPRICED]


def news_of(entries: Sequence[Entry]) -> Iterator[News]:
    for entry in entries:
        if entry.action in _OF_INVOICES:
            yield from _of_invoice(entry)
        elif entry.action in _OF_TARIFFS:
            yield from _of_tariff(entry)
        else:
            month, path = Closing.objects.get(pk=entry.subject_id), reverse("billing:tariffs")
            phrase = Phrase("Nothing was billed for %(month)s, because no tariff was in force.", month=str(month))
            yield News(Participant.operator().pk, entry, "unpriced", phrase, path, path)


def _of_invoice(entry: Entry) -> Iterator[News]:
    invoice = Invoice.objects.get(pk=entry.subject_id)
    path, every = reverse("billing:detail", args=[invoice.pk]), reverse("billing:list")
    phrase = Phrase(
        _OF_INVOICES[entry.action].template,
        number=invoice.number,
        month=months.label(invoice.month),
        amount=Money(invoice.total),
        due=invoice.due_on,
    )
    yield News(invoice.agent_id, entry, invoice.number, _marked(phrase, invoice.is_example), path, every)
    if entry.action == Action.ISSUED and entry.user_id is None and invoice.total:
        phrase = Phrase(
            "Invoice %(number)s, to %(name)s, needs its NFS-e by %(date)s.",
            number=invoice.number,
            name=invoice.agent_name,
            date=months.billed_by(invoice.month, Timetable.load()),
        )
        yield News(Participant.operator().pk, entry, invoice.number, _marked(phrase, invoice.is_example), path, every)


def _of_tariff(entry: Entry) -> Iterator[News]:
    tariff, path = Tariff.objects.get(pk=entry.subject_id), reverse("billing:tariffs")
    phrase = _marked(Phrase(_OF_TARIFFS[entry.action].template, date=tariff.starts_on), tariff.is_example)
    for agent in Participant.objects.filter(kind=Participant.Kind.AGENT):
        yield News(agent.pk, entry, str(tariff.pk), phrase, path, path)


def _marked(phrase: Phrase, is_example: bool) -> Phrase:
    return Phrase("%(text)s (Example prices.)", text=phrase) if is_example else phrase
