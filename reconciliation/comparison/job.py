"""From an uploaded file to its differences, which are published in one transaction."""

import hashlib
import json
from collections import Counter
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone

from phrases import Phrase, Problem
from pricing.rounding import trunc8
from reconciliation import months, runs
from reconciliation.comparison import books
from reconciliation.comparison.books import Line
from reconciliation.comparison.causes import Detective
from reconciliation.comparison.matching import Balance, Comparison, Finding
from reconciliation.models import Difference, Layout, Reconciliation
from registry import locks
from registry.assets.models import Asset
from registry.journal import services as journal
from registry.journal.models import as_fact
from registry.journal.services import Event
from registry.participants.models import Function, Mandate, Portfolio
from registry.valuations.appraisal import Appraiser
from registry.valuations.tables import COLUMNS
from tabular.cells import fold, quoted
from tabular.surveys import Survey, survey

MAX_ROWS = 250_000

_PROBED = 1000


def compare_upload(run: Reconciliation) -> None:
    found = _survey(run)
    if (mapping := _mapping(run, found)) is None:
        event = Event("reconciliation.surveyed", None)
        journal.change(run, event, status=Reconciliation.Status.MAPPING, survey=columns_of(run, found))
        return
    table = found.read({name: books.FIELDS[field] for name, field in mapping.items()}, MAX_ROWS)
    run.report(20)
    lines = books.lines_of(table)
    _require_this_portfolio(run, lines)
    appraiser = Appraiser()
    appraisal = runs.appraise(run, _day_of(run, lines), until=70, appraiser=appraiser)
    comparison = Comparison(table.headings.keys(), run.tolerance)
    balance = comparison.run(appraisal.holdings, lines)
    _require_some_match(run, balance, lines)
    run.report(85)
    detective = Detective(run.portfolio, appraisal.date, appraiser.book, comparison.findings)
    differences = [_difference(run, number, each, detective) for number, each in enumerate(comparison.findings, 1)]
    notes = [*table.warnings, *(runs.remarks_on(appraisal) if "value" in table.headings else ())]
    if ignored := [
        name for name, field in zip(found.names, found.found.columns, strict=True) if name not in mapping and not field
    ]:
        notes.append(Phrase("These columns were ignored: %(columns)s.", columns=", ".join(ignored)))
    outcome = runs.outcome(appraisal, notes) | (
        {} if "value" in table.headings else {"sources": {}, "simulated": False}
    )
    stored = {name: as_fact(value) for name, value in vars(balance).items()}
    _publish(run, found, differences, mapping=mapping, balance=stored, **outcome)


def _survey(run: Reconciliation) -> Survey:
    return survey(run.file.content, [*COLUMNS.values(), *books.FIELDS.values()])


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
    found = found or _survey(run)
    guesses = _guesses(found)
    for earlier in Layout.objects.filter(participant=run.participant).values_list("mapping", flat=True):
        guesses |= earlier
    return [[name, samples, guesses.get(name, "")] for name, samples in zip(found.names, found.samples, strict=True)]


def _day_of(run: Reconciliation, lines: list[Line]) -> date:
    """A position of a month that was still open is compared as at its own day."""
    days = {line.values["position_date"] for line in lines if "position_date" in line.values}
    if not days or days == {run.date}:
        return run.date
    day = min(days - {run.date})
    if len(days) > 1 or not run.month <= day < run.date:
        message = Phrase(
            "This file is a position of %(date)s, not of %(month)s.", date=day, month=months.label(run.month)
        )
        raise Problem("wrong_month", message)
    return day  # type: ignore[no-any-return]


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


def _require_this_portfolio(run: Reconciliation, lines: list[Line]) -> None:
    named = {line.values.get("portfolio", "").lower() for line in lines} - {"", str(run.portfolio_id)}
    if named:
        raise _wrong_portfolio(next((each for each in _others(run) if str(each.pk) in named), None))


def _require_some_match(run: Reconciliation, balance: Balance, lines: list[Line]) -> None:
    if balance.registry_rows and not lines:
        raise Problem("empty_file", Phrase("The file has headings, but no rows below them."))
    if balance.matched_rows * 2 >= len(lines):
        return
    probed = {line.values["identifier"].casefold() for line in lines[:_PROBED]}
    elsewhere = Asset.objects.filter(identifier_key__in=probed, portfolio__in=_others(run))
    for portfolio, count in Counter(elsewhere.values_list("portfolio", flat=True)).most_common(1):
        if count * 2 > len(probed):
            raise _wrong_portfolio(Portfolio.objects.get(pk=portfolio))
    if balance.registry_rows and not balance.matched_rows:
        message = Phrase(
            "None of the file’s identifiers, such as “%(text)s”, is in this portfolio. Check the file and its columns.",
            text=quoted(lines[0].values["identifier"]),
        )
        raise Problem("wrong_file", message)


def _difference(run: Reconciliation, number: int, finding: Finding, detective: Detective) -> Difference:
    holding, line, explanation = finding.holding, finding.line, detective.explain(finding)
    identifier = holding.registration.identifier if holding else finding.theirs["identifier"]
    ours, theirs = ({name: as_fact(each) for name, each in side.items()} for side in (finding.ours, finding.theirs))
    holder = holding.registration.holder_document if holding else theirs.get("holder_document", "")
    return Difference(
        reconciliation=run,
        number=number,
        kind=finding.kind,
        identifier=identifier,
        asset_id=holding.id if holding else None,
        row=line.number if line else None,
        ours=ours,
        theirs=theirs,
        gap=trunc8(finding.gap),
        cause=explanation.cause if explanation else "",
        explanation=explanation.phrase.to_json() if explanation else None,
        cause_request=explanation.request if explanation else None,
        search_text=f"{fold(identifier)} {fold(holder)}",
    )


def _fingerprint(difference: Difference) -> str:
    return json.dumps([difference.kind, difference.identifier, difference.ours, difference.theirs], sort_keys=True)


@transaction.atomic
def _publish(run: Reconciliation, found: Survey, differences: list[Difference], **values: Any) -> None:
    runs.lock_month(run.portfolio_id, run.month)
    now = timezone.now()
    if last := Reconciliation.objects.current().filter(portfolio=run.portfolio, month=run.month).first():
        # A difference that is just as it was keeps its note or its request.
        resolved = {_fingerprint(each): each.resolution_id for each in last.differences.exclude(resolution=None)}
        for difference in differences if resolved else ():
            difference.resolution_id = resolved.get(_fingerprint(difference))
        # Two uploads can finish in either order, and one from the middle of the month does not replace its end's.
        if last.asked_at > run.asked_at or (last.covers_month and not months.is_covered(run.month, values["date"])):
            values["superseded_at"] = now
        else:
            journal.change(last, Event("reconciliation.superseded", None), superseded_at=now)
    if run.mapping:
        _remember(run, _signature(found))
    Difference.objects.bulk_create(differences, 2000)
    journal.change(run, Event("reconciliation.compared", None), count=len(differences), **values)


def _remember(run: Reconciliation, signature: str) -> None:
    locks.hold(f"layouts of {run.participant_id}")
    event = Event("layout.remembered", None)
    if layout := Layout.objects.filter(participant=run.participant, signature=signature).first():
        journal.change(layout, event, mapping=run.mapping)
    else:
        journal.create(Layout(participant=run.participant, signature=signature, mapping=run.mapping), event)
