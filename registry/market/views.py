from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from phrases import Invalid, Phrase
from pricing import Series
from pricing.feeds import FEEDS
from pricing.series import CATALOGUE, Frequency, Unit, about, month_of
from pricing.series_files import rows_of
from registry.errors import Conflict, NotFound
from registry.kit.forms import ServiceForm
from registry.kit.http import download, user_of
from registry.kit.uploads import TableField
from registry.market import queries, services, syncing
from registry.market.jobs import DAILY_AT
from registry.market.models import Delivery, RateLoad, Sync
from registry.market.queries import Standing
from registry.participants.models import Role

LOADS_SHOWN, CORRECTIONS_SHOWN, DOUBTS_SHOWN, FIGURES_SHOWN = 20, 200, 200, 10
_OTHER = "*"


class Figure(NamedTuple):
    day: date
    end: date | None
    value: Decimal
    #: In percent, from the figure before, for an index number or a quote.
    change: Decimal | None


def _figures(series: Series) -> list[Figure]:
    """Newest first."""
    if series.name == "TR":
        return [Figure(*period, None) for period in reversed(series.periods)]
    figures, is_monthly = [], series.about.frequency is Frequency.MONTHLY
    for earlier, day in zip([None, *series.days], series.days, strict=False):
        before = series.rates.get(month_of(day, -1) if is_monthly else earlier or date.min)
        has_change = before and not series.about.unit.is_percentage
        change = round((series.rates[day] / before - 1) * 100, 2) if before and has_change else None
        figures.append(Figure(day, None, series.rates[day], change))
    return figures[::-1]


def reach() -> list[Standing]:
    return queries.standings(timezone.localdate())


def _history(name: str | None = None) -> dict[str, Any]:
    loads = RateLoad.objects.filter(**{"series": name} if name else {}).defer("rates").order_by("-loaded_at")
    return {"loads": loads[:LOADS_SHOWN], "corrections": list(islice(queries.corrections(name), CORRECTIONS_SHOWN))}


def series_list(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {}
    if (user := user_of(request)).works_for_operator:
        sync = Sync.objects.visible_to(user).order_by("-asked_at").first()
        context = {"held": queries.held_deliveries(), "sync": sync, "daily": queries.syncs_daily(), "hour": DAILY_AT}
        if "waiting" in request.GET:
            # The page asks again and again while a sync runs, and is drawn afresh when it ends.
            is_running = sync and not sync.finished_at
            return HttpResponse(status=204, headers={} if is_running else {"HX-Refresh": "true"})
    return render(request, "market/list.html", {"reach": reach(), **_history(), **context})


def series_page(request: HttpRequest) -> HttpResponseBase:
    if not (series := queries.current_market().get(request.GET.get("name", ""))):
        raise NotFound
    if extension := request.GET.get("export"):
        return download(series.name, extension, *rows_of(series))
    figures, years = _figures(series), sorted({str(day.year) for day in series.days}, reverse=True)
    year = request.GET.get("year", "")
    recent = 36 if series.about.frequency is Frequency.MONTHLY else 60
    context = {
        "series": series,
        "standing": Standing(series, timezone.localdate()),
        "feed": FEEDS.get(series.name),
        "years": years,
        "year": year,
        "figures": [each for each in figures if str(each.day.year) == year] if year in years else figures[:recent],
        "shows_change": not series.about.unit.is_percentage,
    }
    return render(request, "market/series.html", context | _history(series.name))


def _choices() -> list[tuple[str, str]]:
    known = [(name, f"{name}: {about(name).label}") for name in queries.current_market()]
    return [("", gettext("Choose…")), *known, (_OTHER, gettext("Another series: a share, a currency, a foreign rate"))]


class SeriesForm(forms.Form):
    name = forms.ChoiceField(label=_("Series"), choices=_choices)
    other = forms.CharField(
        label=_("Name of the other series"), required=False, help_text=_("As contracts name it, such as PETR4 or EUR.")
    )
    file = TableField(
        label=_("File"),
        help_text=_(
            "As downloaded from B3, BCB, IBGE, Ipeadata or FRED; or any table with the columns Data and Valor."
        ),
    )


class UploadSeries(ServiceForm[SeriesForm]):
    template_name = "market/upload.html"
    form_class = SeriesForm
    roles = (Role.OPERATOR,)

    def get_initial(self) -> dict[str, Any]:
        return {"name": self.request.GET.get("name")}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        units = {unit.label: [name for name, each in CATALOGUE.items() if each.unit is unit] for unit in Unit}
        return super().get_context_data(units=[pair for pair in units.items() if pair[1]], **context)

    def perform(self, data: dict[str, Any]) -> str:
        name = data["other"] if data["name"] == _OTHER else data["name"]
        present = queries.current_market().get(name)
        if present and present.simulated:
            self.confirm([Phrase("This series is simulated. The file takes the place of all of it.")])
        try:
            delivery = services.upload(by=self.user, name=name, file=data["file"])
        except Invalid as problem:
            raise Invalid(
                {"other" if field == "name" else field: each for field, each in problem.errors.items()}
            ) from None
        if delivery.status == Delivery.Status.HELD:
            return reverse("market:delivery", args=[delivery.pk])
        return _report(self.request, delivery)


def _report(request: HttpRequest, delivery: Delivery) -> str:
    if load := delivery.load:
        news = Phrase("Rates added: %(added)s. Corrected: %(corrected)s.", added=load.added, corrected=load.corrected)
    else:
        news = Phrase("Every rate in the file was already loaded.")
    messages.success(request, " ".join(map(str, [f"{delivery.series}:", news, *delivery.notes[:5]])))
    return reverse("market:list")


def delivery_page(request: HttpRequest, pk: UUID) -> HttpResponse:
    delivery = Delivery.objects.get_for(user_of(request), pk)
    # Read before the review, so that a load made in between is noticed at the acceptance.
    seen = queries.market_with_numbers()[1].get(delivery.series, 0)
    figures = delivery.figures
    context = {
        "delivery": delivery,
        "series": figures,
        "seen": seen,
        "review": queries.review_of(figures) if delivery.status == Delivery.Status.HELD else None,
        "figures": _figures(figures)[:FIGURES_SHOWN],
        "shown": f":{DOUBTS_SHOWN}",
        "limit": DOUBTS_SHOWN,
    }
    return render(request, "market/delivery.html", context)


@require_POST
def decide(request: HttpRequest, pk: UUID, *, accept: bool) -> HttpResponse:
    user, seen = user_of(request), request.POST.get("seen", "")
    try:
        if accept:
            number = int(seen) if seen.isdecimal() and len(seen) < 10 else None
            return redirect(_report(request, services.accept(by=user, delivery_id=pk, seen=number)))
        services.discard(by=user, delivery_id=pk)
    except Conflict as problem:
        messages.warning(request, str(problem))
        return redirect("market:delivery", pk)
    messages.success(request, gettext("The figures were discarded. The series is as it was."))
    return redirect("market:list")


@require_POST
def sync(request: HttpRequest) -> HttpResponse:
    """Now, or, given `daily`, from now on."""
    try:
        if "daily" in request.POST:
            syncing.set_daily(by=user_of(request), daily=request.POST["daily"] == "on")
        else:
            syncing.ask(by=user_of(request))
    except Conflict as problem:
        messages.warning(request, str(problem))
    return redirect("market:list")
