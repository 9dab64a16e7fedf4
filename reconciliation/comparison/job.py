"""From an uploaded file to its differences, which are published in one transaction."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from functools import reduce
from itertools import islice
from operator import add
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils import timezone

from phrases import Phrase, Problem
from phrases.formats import plain
from reconciliation import months, runs
from reconciliation.comparison import books, sheets
from reconciliation.comparison.books import BadRow, RawRow
from reconciliation.comparison.matching import Balance
from reconciliation.comparison.shares import Compared, Comparer, share_of
from reconciliation.comparison.sheets import Sheet
from reconciliation.models import Difference, Layout, Reconciliation
from registry import locks
from registry.assets.models import Asset
from registry.attachments import services as attachments
from registry.imports.json_files import is_json
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.facts import as_fact
from registry.journal.services import Event
from registry.participants.models import Function, Mandate, Portfolio
from registry.parts import services as parts
from registry.parts.packing import Bundle
from registry.parts.services import wait_until_complete
from registry.requests.models import Request
from registry.requests.services.deadlines import authorize_lapsed
from registry.valuations import snapshot
from registry.valuations.appraisal import Appraiser
from registry.valuations.tables import COLUMNS
from tabular.cells import Cell, quoted
from tabular.errors import BadCell
from tabular.limits import MAX_ROWS
from tabular.surveys import Survey, survey

_PROBED = 1000
_CHUNK = 5000


class _Unmapped(Exception):
    """A person must first say what the columns are."""


def compare_upload(run: Reconciliation) -> None:
    wait_until_complete(snapshot.end_of(run.date))
    try:
        shares = parts.Parts.of(run.pk, "compare", lambda: _plan(run))
    except _Unmapped as unmapped:
        event = Event("reconciliation.surveyed", None)
        journal.change(run, event, status=Reconciliation.Status.MAPPING, survey=unmapped.args[0])
        return
    shares.finish(lambda share: run.report(30 + 65 * share))
    work, results = shares.work, list(shares.results())
    if bad := [each for each in results if isinstance(each, BadRow)]:
        raise min(bad, key=lambda each: each.number).problem
    outline, balance = (reduce(add, (getattr(each, name) for each in results)) for name in ("outline", "balance"))
    _require_some_match(run, balance, work.first_identifiers)
    if "value" in work.headings:
        outcome = runs.outcome(outline, [*work.notes, *runs.remarks_on(outline)])
    else:
        outcome = runs.outcome(outline, work.notes) | {"sources": {}, "simulated": False}
    stored = {name: as_fact(value) for name, value in vars(balance).items()}
    _publish(
        run,
        work.signature,
        _differences(run, results),
        mapping=work.mapping,
        balance=stored,
        blank_fields=work.blank_fields,
        **outcome,
    )


def _plan(run: Reconciliation) -> tuple[Comparer, Iterator[tuple[snapshot.Slice, Bundle[RawRow]]]]:
    """Deals the rows and the assets out by identifier, so that each share can be compared with no other."""
    with attachments.spooled(run.file_id) as path:
        sheet, mapping, signature = _read(run, path)
    run.report(15)
    count = max(sheet.count, run.portfolio.assets.count()) // snapshot.SLICE + 1
    bundles, first, seen, blank = _deal(sheet, count)
    _require_this_portfolio(run, seen["portfolio"])
    on = _day_of(run, seen["position_date"])
    work = Comparer(
        *(run.portfolio, on, run.tolerance, Appraiser(), sheet.headings, sheet.notations),
        *(sheet.notes, first, mapping, signature, blank),
    )
    del sheet
    # What lapsed by then belongs to that day, however late the job that records it.
    authorize_lapsed()
    slices = snapshot.slices_by(run.portfolio, on, count, lambda identifier: share_of(identifier, count))
    return work, zip(slices, bundles, strict=True)


def _read(run: Reconciliation, path: Path) -> tuple[Sheet, dict[str, str], str]:
    """With the field under each heading, and what tells files that have these headings."""
    with path.open("rb") as file:
        head = file.read(1000)
    if is_json(run.file.name, head):
        sheet = sheets.of_json(path.read_bytes())
        return sheet, sheet.headings, ""
    found = _survey(path)
    if (mapping := _mapping(run, found)) is None:
        raise _Unmapped(columns_of(run, found))
    table = found.read({name: books.FIELDS[field] for name, field in mapping.items()}, MAX_ROWS)
    Reconciliation.objects.filter(pk=run.pk).update(reading=[each.to_json() for each in table.understood])
    sheet = sheets.of_table(table)
    if ignored := [
        name for name, field in zip(found.names, found.found.columns, strict=True) if name not in mapping and not field
    ]:
        sheet.notes.append(Phrase("These columns were ignored: %(columns)s.", columns=", ".join(ignored)))
    return sheet, mapping, _signature(found)


def _deal(sheet: Sheet, count: int) -> tuple[list[Bundle[RawRow]], list[str], dict[str, set[Any]], list[str]]:
    """Return the rows of each share, the first identifiers, the days and portfolios named, and the blank columns."""
    blank = [name for name in sheet.headings if name in books.NEEDS_A_CELL] if sheet.count else []
    bundles, first = [Bundle[RawRow]() for _ in range(count)], list[str]()
    seen: dict[str, set[Any]] = {"position_date": set(), "portfolio": set()}

    def values(name: str, cells: Iterable[Cell]) -> Iterator[Any]:
        """A cell that cannot be read is left for its share to report."""
        read = books.reader_of(name, sheet.notations[name])
        for cell in cells:
            try:
                yield read(cell) or ""
            except BadCell:
                yield ""

    for rows, columns in sheet.chunks:
        identifiers = list(values("identifier", columns["identifier"]))
        for identifier, row in zip(identifiers, rows, strict=True):
            bundles[share_of(identifier, count)].append(row)
        first += identifiers[: _PROBED - len(first)]
        blank = [name for name in blank if all(cell in books.BLANK_CELLS for cell in columns[name])]
        for name in seen.keys() & columns.keys():
            seen[name].update(filter(None, values(name, set(columns[name]))))
    return bundles, first, seen, blank


def _survey(content: bytes | Path) -> Survey:
    return survey(content, [*COLUMNS.values(), *books.FIELDS.values()])


def _signature(found: Survey) -> str:
    return hashlib.sha256(json.dumps(sorted(found.names)).encode()).hexdigest()


def _guesses(found: Survey) -> dict[str, str]:
    return {name: field for name, field in found.guesses.items() if field in books.FIELDS}


def _mapping(run: Reconciliation, found: Survey) -> dict[str, str] | None:
    """As given, or as remembered, or else by the headings. None if a person should say."""
    if run.mapping:
        if absent := [name for name in run.mapping if name not in found.names]:
            raise Problem("wrong_file", Phrase("These columns are missing: %(columns)s.", columns=", ".join(absent)))
        return dict(run.mapping)
    if layout := Layout.objects.filter(participant=run.participant, signature=_signature(found)).first():
        return dict(layout.mapping)
    guesses = _guesses(found)
    # In anyone else's file, a heading such as "Valor" may mean something else.
    is_our_own = {"identifier", "position_date"} <= set(guesses.values())
    if run.can_ask and not is_our_own:
        return None
    if "identifier" not in guesses.values():
        message = Phrase(
            "No column is the asset’s identifier, so this may be the wrong file. Its headings are: %(columns)s.",
            columns=", ".join(found.names[:20]),
        )
        raise Problem("wrong_file", message)
    if set(guesses.values()) <= {"identifier", "part"} and len(found.names) > 1:
        message = Phrase(
            "No column can be compared, so this may be the wrong file. Its headings are: %(columns)s.",
            columns=", ".join(found.names[:20]),
        )
        raise Problem("wrong_file", message)
    return guesses


def columns_of(run: Reconciliation, found: Survey | None = None) -> list[list[Any]]:
    """Each column's name, its first cells, and the field that it seems to be."""
    found = found or _survey(run.file.content)
    guesses = _guesses(found)
    for earlier in Layout.objects.filter(participant=run.participant).values_list("mapping", flat=True):
        guesses |= earlier
    return [[name, samples, guesses.get(name, "")] for name, samples in zip(found.names, found.samples, strict=True)]


def _day_of(run: Reconciliation, days: set[date]) -> date:
    """A position of a month that was still open is compared as at its own day."""
    if not days or days == {run.date}:
        return run.date
    day = min(days - {run.date})
    if len(days) > 1 or not (run.month <= day < run.date or day == months.earliest_position(run.month)):
        message = Phrase(
            "This file is a position of %(date)s, not of %(month)s.", date=day, month=months.label(run.month)
        )
        raise Problem("wrong_month", message)
    return day


def _others(run: Reconciliation) -> Any:
    """The other portfolios that the uploader knows."""
    mandates = Mandate.objects.in_force().filter(provider=run.participant, functions__contains=[Function.CONSULT])
    known = Portfolio.objects.filter(agent=run.participant) | Portfolio.objects.filter(
        pk__in=mandates.values("portfolio")
    )
    return known.exclude(pk=run.portfolio_id)


def _wrong_portfolio(other: Portfolio | None) -> Problem:
    if other:
        return Problem("wrong_portfolio", Phrase("This file is of another portfolio: %(name)s.", name=other.name))
    return Problem("wrong_portfolio", Phrase("This file is of another portfolio."))


def _require_this_portfolio(run: Reconciliation, ids: set[str]) -> None:
    # Under this heading, a list's export has the portfolio's name.
    named = {each.lower() for each in ids} - {str(run.portfolio_id), run.portfolio.name.lower()}
    if named:
        raise _wrong_portfolio(next((each for each in _others(run) if str(each.pk) in named), None))


def _require_some_match(run: Reconciliation, balance: Balance, identifiers: list[str]) -> None:
    if balance.registry_rows and not balance.books_rows:
        raise Problem("empty_file", Phrase("The file has headings, but no rows below them."))
    if balance.matched_rows * 2 >= balance.books_rows:
        return
    probed = {each.casefold() for each in identifiers}
    elsewhere = Asset.objects.filter(identifier_key__in=probed, portfolio__in=_others(run))
    for portfolio, count in Counter(elsewhere.values_list("portfolio", flat=True)).most_common(1):
        if count * 2 > len(probed):
            raise _wrong_portfolio(Portfolio.objects.get(pk=portfolio))
    # In a portfolio that held nothing, the books can still have what ended earlier, came later or is pending.
    known = Request.objects.filter(portfolio=run.portfolio, identifier__in=identifiers)
    if not balance.matched_rows and (balance.registry_rows or not (known.exists() or _has_asset(run, probed))):
        message = Phrase(
            "None of the file’s identifiers, such as “%(text)s”, is in this portfolio. Check the file and its columns.",
            text=quoted(identifiers[0]),
        )
        raise Problem("wrong_file", message)


def _has_asset(run: Reconciliation, identifier_keys: set[str]) -> bool:
    return run.portfolio.assets.filter(identifier_key__in=identifier_keys).exists()


def _differences(run: Reconciliation, shares: list[Compared]) -> Iterator[Difference]:
    places = [place for each in shares for place in each.places]
    numbers = {index: number for number, index in enumerate(sorted(range(len(places)), key=places.__getitem__), 1)}
    for index, columns in enumerate(columns for each in shares for columns in each.differences):
        yield Difference(reconciliation_id=run.pk, number=numbers[index], **columns)


def _fingerprint(difference: Difference) -> str:
    # A difference in terms also carries the difference in value, which is in neither side's fields.
    facts = [difference.kind, difference.identifier, difference.ours, difference.theirs, plain(difference.gap)]
    return json.dumps(facts, sort_keys=True)


@transaction.atomic
def _publish(run: Reconciliation, signature: str, differences: Iterator[Difference], **values: Any) -> None:
    runs.lock_month(run.portfolio_id, run.month)
    now, resolved, count = timezone.now(), {}, 0
    if last := Reconciliation.objects.current().filter(portfolio=run.portfolio, month=run.month).first():
        # A difference that is just as it was keeps its note or its request.
        resolved = {_fingerprint(each): each.resolution_id for each in last.differences.exclude(resolution=None)}
        # Two uploads can finish in either order, and one from the middle of the month does not replace its end's.
        if last.asked_at > run.asked_at or (last.covers_month and not months.is_covered(run.month, values["date"])):
            values["superseded_at"] = now
        else:
            journal.change(last, Event("reconciliation.superseded", None), superseded_at=now)
    if run.mapping and signature:
        _remember(run, signature)
    while chunk := list(islice(differences, _CHUNK)):
        for difference in chunk if resolved else ():
            difference.resolution_id = resolved.get(_fingerprint(difference))
        bulk.insert(chunk)
        count += len(chunk)
    journal.change(run, Event("reconciliation.compared", None), count=count, **values)
    parts.discard(run.pk)


def _remember(run: Reconciliation, signature: str) -> None:
    locks.hold(f"layouts of {run.participant_id}")
    event = Event("layout.remembered", None)
    if layout := Layout.objects.filter(participant=run.participant, signature=signature).first():
        journal.change(layout, event, mapping=run.mapping)
    else:
        journal.create(Layout(participant=run.participant, signature=signature, mapping=run.mapping), event)
