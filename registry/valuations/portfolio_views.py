"""A portfolio's value on any date, and its agenda of payments."""

from datetime import date
from decimal import Decimal
from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from pricing.derivatives import NOT_A_MARKET_VALUE, ContractKind
from registry.assets import words
from registry.documents import punctuated
from registry.kit.http import download, user_of
from registry.kit.pages import PAGE_SIZE
from registry.market.queries import Revisions
from registry.participants.models import Function, Portfolio, User
from registry.valuations import agenda, chart, tables
from registry.valuations.appraisal import Appraisal, Appraiser
from registry.valuations.downloads import agenda_file
from registry.valuations.forms import AgendaForm, DateForm
from registry.valuations.instruments import PROJECTION
from registry.valuations.models import DailyTotal
from registry.valuations.snapshot import end_of

DAYS_CHARTED = 504


def appraise_for(user: User, portfolio_id: UUID, on: date | None) -> Appraisal:
    portfolio, appraiser = Portfolio.objects.open_to(user, Function.CONSULT).get_for(user, portfolio_id), Appraiser()
    return appraiser.appraise(portfolio, on or appraiser.latest_date(portfolio))


def portfolio_value(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    user, form = user_of(request), DateForm(request.GET if request.GET.get("on") else None)
    if form.is_bound and not form.is_valid():
        portfolio = Portfolio.objects.open_to(user, Function.CONSULT).get_for(user, pk)
        return render(request, "valuations/portfolio.html", {"portfolio": portfolio, "form": form})
    appraisal = appraise_for(user, pk, form.cleaned_data["on"] if form.is_bound else None)
    if extension := request.GET.get("export"):
        headings = [each.heading for each in tables.COLUMNS.values()]
        return download(f"{_('value')}-{appraisal.date}", extension, headings, tables.rows_of(appraisal))
    stored = DailyTotal.objects.visible_to(user).filter(portfolio=pk)
    days = list(stored.current().filter(unvalued=0).order_by("-date")[:DAYS_CHARTED])[::-1]
    ladder, indexes, revisions = appraisal.by_maturity(), appraisal.by_index(), Revisions()
    context = {
        "portfolio": appraisal.portfolio,
        "form": DateForm({"on": appraisal.date}),
        "appraisal": appraisal,
        "totals": appraisal.totals,
        "registered_later": appraisal.portfolio.assets.active()
        .filter(registered_at__gte=end_of(appraisal.date))
        .count(),
        "rates_are_behind": not form.is_bound and appraisal.date < timezone.localdate(),
        "caveat": any(isinstance(each, ContractKind) for each in indexes) and NOT_A_MARKET_VALUE,
        "ladder": ladder,
        "tallest": max(each.value for each in ladder.values()),
        "breakdowns": [
            (_("By index"), {words.label(index): totals for index, totals in indexes.items()}),
            (_("By issuer"), {punctuated(issuer): totals for issuer, totals in appraisal.by_issuer().items()}),
        ],
        "chart": days and chart.lay_out(days, next((each for each in days if each.date == appraisal.date), None)),
        "is_chart_simulated": any(each.simulated for each in days),
        "outdated": sum(bool(revisions.since(each.sources, each.date)) for each in days),
        "superseded": stored.filter(date=appraisal.date, unvalued=0)
        .exclude(superseded_at=None)
        .order_by("computed_at"),
    }
    return render(request, "valuations/portfolio.html", context)


def portfolio_agenda(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    user, today = user_of(request), timezone.localdate()
    portfolio = Portfolio.objects.open_to(user, Function.CONSULT).get_for(user, pk)
    asked = {"since": today, "until": today + agenda.USUAL_SPAN} | {k: v for k, v in request.GET.items() if v}
    form = AgendaForm(asked, series=AgendaForm.series_in(asked))
    if not form.is_valid():
        return render(request, "valuations/agenda.html", {"portfolio": portfolio, "form": form})
    slots = agenda.slots(portfolio, form.cleaned_data["since"], form.cleaned_data["until"])
    if extension := request.GET.get("export"):
        return agenda_file(agenda.items(slots, form.projection), extension)
    page = Paginator(slots, PAGE_SIZE).get_page(request.GET.get("page"))
    items = list(agenda.items(list(page), form.projection))
    debts = [each.payment for each in items if not each.instrument.is_contract]
    context = {
        "portfolio": portfolio,
        # A projection is offered for each series that a row on show is waiting for.
        "form": AgendaForm(asked, series=sorted({*form.projection, *agenda.awaited(items)})),
        "page": page,
        "items": items,
        "total": sum((each.amount or 0 for each in debts if not each.projected), Decimal("0.00")),
        "projected_total": sum(each.amount or 0 for each in debts if each.projected),
        "projection_notice": any(each.payment.projected for each in items) and PROJECTION,
        "caveat": len(debts) < len(items) and NOT_A_MARKET_VALUE,
    }
    return render(request, "valuations/agenda.html", context)
