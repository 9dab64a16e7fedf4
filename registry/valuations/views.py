from contextlib import suppress
from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

import pricing
from phrases import Problem
from pricing import Market, Terms, Valuation
from pricing.factors import daily_formula
from registry.assets.models import Asset
from registry.kit.forms import DateField
from registry.kit.http import is_htmx, user_of
from registry.kit.pages import PAGE_SIZE
from registry.market.queries import current_market
from registry.valuations import chart, queries


class DateForm(forms.Form):
    on = DateField(label=_("Value on"))


def panel_context(request: HttpRequest, asset: Asset) -> dict[str, Any]:
    terms, market, today = asset.terms, current_market(), asset.last_day
    latest = pricing.latest_date(terms, today, market)
    form = DateForm({"on": request.GET.get("on") or latest})
    context = {
        "form": form,
        "shortcuts": _shortcuts(terms, latest),
        "rates_end": latest if latest < min(today, terms.maturity_date) else None,
    }
    if form.is_valid():
        try:
            return context | _figures(pricing.value(terms, form.cleaned_data["on"], market), market)
        except Problem as problem:
            context["problem"] = problem
    return context


def _figures(valuation: Valuation, market: Market) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "valuation": valuation,
        "comparisons": queries.side_by_side(valuation, market),
        "daily_formula": daily_formula(valuation.terms),
    }
    # An absurd rate can be valued today, and not at maturity. The figure stands without its chart.
    with suppress(Problem):
        figures["chart"] = chart.lay_out(queries.life_curve(valuation.terms, market), valuation)
    return figures


def _shortcuts(terms: Terms, latest: date) -> list[tuple[Any, date]]:
    shortcuts = [(_("Latest"), latest)]
    if (month_end := latest.replace(day=1) - timedelta(1)) > terms.issue_date:
        shortcuts.append((_("End of the month before"), month_end))
    if not terms.is_floating or terms.maturity_date <= latest:
        shortcuts.append((_("Maturity"), terms.maturity_date))
    return shortcuts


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
    market = current_market()
    values: dict[UUID, Valuation | None] = {}
    for asset in Asset.objects.visible_to(user_of(request)).filter(pk__in=ids):
        values[asset.pk] = None
        with suppress(Problem):
            values[asset.pk] = queries.latest_value(asset.terms, market, asset.last_day)
    return render(request, "valuations/cells.html", {"values": values})
