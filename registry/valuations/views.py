"""An instrument's value, payments and working: on an asset's page, and in the calculator."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from phrases import Invalid, Phrase, Problem
from registry.assets.models import Asset
from registry.kit.forms import add_problem
from registry.kit.http import is_htmx, user_of
from registry.kit.pages import PAGE_SIZE
from registry.valuations import chart, queries
from registry.valuations.curves import Curve, Point, Shape, curve_of
from registry.valuations.downloads import working_file
from registry.valuations.forms import QuestionForm
from registry.valuations.instruments import PROJECTION, Instrument, Security, Value, instrument_of, instruments_of
from registry.valuations.questions import Question


def panel_context(request: HttpRequest, asset: Asset) -> dict[str, Any]:
    return panel(Question(user_of(request), instrument_of(asset), asset), request.GET)


def panel(blank: Question, asked: QueryDict) -> dict[str, Any]:
    instrument = blank.instrument
    latest = instrument.latest_date(blank.last_day)
    form = QuestionForm({**asked.dict(), "on": asked.get("on") or latest}, series=instrument.series)
    question = _filled(blank, form)
    if question.on:
        # A link gives it in ISO, which is not how this reader writes it.
        form.data = {**form.data, "on": question.on}
    context: dict[str, Any] = {
        "question": form,
        "instrument": question.instrument,
        "shortcuts": _shortcuts(question.instrument, latest),
        "projection_notice": PROJECTION,
    }
    if latest < min(blank.last_day, instrument.end_date):
        context["rates_end"] = latest
        try:
            instrument.value(latest + timedelta(1))
        except Problem as problem:
            context["rates_gap"] = problem
    try:
        context["payments"] = question.instrument.payments()
    except Problem as problem:
        context["payments_problem"] = problem
    if form.is_valid():
        try:
            context |= _figures(question.instrument, question.value())
        except Problem as problem:
            context["problem"] = problem
    return context


def _filled(blank: Question, form: QuestionForm) -> Question:
    """With as much of the form as can be read."""
    form.full_clean()
    given = {name: each for name in ("on", "event", "holders") if (each := form.cleaned_data.get(name)) is not None}
    return replace(blank, instrument=blank.instrument.projected_at(form.projection), **given)


def _figures(instrument: Instrument, value: Value) -> dict[str, Any]:
    figures: dict[str, Any] = {"valuation": value}
    if isinstance(instrument, Security):
        figures["comparisons"] = queries.side_by_side(instrument, value)
    # An absurd rate can be valued today, and not at maturity. The figure stands without its chart.
    with suppress(Problem):
        curve = curve_of(instrument, value.date)
        figures |= {"curve": curve, "chart": chart.draw(curve.points, _chosen(curve, value))}
    return figures


def _chosen(curve: Curve, value: Value) -> Point | None:
    if curve.shape is Shape.PAYOFF:
        return next((each for each in curve.points if each.at == curve.at), None)
    if curve.shape is Shape.LEGS:
        return Point(value.date, value.legs) if value.legs else None
    return Point(value.date, (value.value,))


def _shortcuts(instrument: Instrument, latest: date) -> list[tuple[Any, date]]:
    shortcuts, end = [(_("Latest"), latest)], instrument.end_date
    if (month_end := latest.replace(day=1) - timedelta(1)) > instrument.issue_date:
        shortcuts.append((_("End of the month before"), month_end))
    is_perpetual = isinstance(instrument, Security) and instrument.terms.is_perpetual
    if not is_perpetual and (end <= latest or set(instrument.series) <= instrument.projection.keys()):
        shortcuts.append((_("Maturity"), end))
    return shortcuts


def working(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    asset = Asset.objects.get_for(user_of(request), pk)
    return working_page(request, Question(user_of(request), instrument_of(asset), asset), request.GET)


def working_page(request: HttpRequest, blank: Question, asked: QueryDict, **context: Any) -> HttpResponseBase:
    """Of the value on a date, or of one payment: as a page, or as the file that `export` names."""
    form = QuestionForm(asked, series=blank.instrument.series)
    question = _filled(blank, form)
    if field := next((each for each in form if each.errors and each.name != "holders"), None):
        raise Problem("invalid", Phrase("%(column)s: %(error)s", column=str(field.label), error=str(field.errors[0])))
    try:
        statement = question.statement()
    except Invalid as invalid:
        if "holders" not in invalid.errors:
            raise Problem("invalid", next(iter(invalid.errors.values()))) from None
        add_problem(form, invalid)
        statement = replace(question, holders=[]).statement()
    if "export" in asked and not form.errors:
        return working_file(statement, asked.get("export", ""))
    context |= {
        "asset": question.asset,
        "question": form,
        "instrument": question.instrument,
        "statement": statement,
        "result": statement.result,
        "splits": question.event and queries.pays_by_holder(question.instrument),
    }
    return render(request, "valuations/statement.html", context)


def daily_table(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    """Loaded when it is opened: five years have over a thousand rows."""
    asset = Asset.objects.get_for(user_of(request), pk)
    template = "valuations/days.html#table" if is_htmx(request) else "valuations/days.html"
    return render(request, template, {"asset": asset, **panel_context(request, asset)})


def list_cells(request: HttpRequest) -> HttpResponse:
    """The values of one page of assets, fetched after it so that the list itself does not wait for them."""
    ids = []
    for text in request.GET.getlist("asset")[:PAGE_SIZE]:
        with suppress(ValueError):
            ids.append(UUID(text))
    user = user_of(request)
    assets = list(Asset.objects.visible_to(user).filter(pk__in=ids))
    values: dict[UUID, Value | None] = {each.pk: None for each in assets}
    for asset, instrument in zip(assets, instruments_of(assets), strict=True):
        with suppress(Problem):
            values[asset.pk] = Question(user, instrument, asset).value()
    return render(request, "valuations/cells.html", {"values": values})
