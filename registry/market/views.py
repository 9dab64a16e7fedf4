from itertools import islice
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Invalid, Phrase
from pricing.calendars import national
from pricing.series import SERIES_NAMES
from pricing.series_files import read_series
from registry.kit.forms import ServiceForm
from registry.market.models import RateLoad
from registry.market.queries import corrections, current_market
from registry.market.services import load_series
from registry.participants.models import Role
from tabular.errors import UnreadableFile

LOADS_SHOWN, CORRECTIONS_SHOWN = 20, 200


class SeriesForm(forms.Form):
    name = forms.ChoiceField(
        label=_("Series"), choices=[(name, name) for name in SERIES_NAMES], widget=forms.RadioSelect
    )
    file = forms.FileField(
        label=_("File"),
        help_text=_("CSV or workbook with the columns Data and Valor (or date and value), in percent a year."),
    )
    accept_corrections = forms.BooleanField(
        label=_("Accept corrections"),
        required=False,
        help_text=_("Rates that differ replace those already loaded, and values change. The old ones stay on record."),
    )


def reach() -> list[dict[str, Any]]:
    """How far each series goes, and how many business days it lacks to value today."""
    today = timezone.localdate()
    return [
        {
            "series": series,
            "rate": series.last and series.on(series.last),
            "behind": series.last and max(0, national().count(series.last, today) - 1),
        }
        for series in current_market().values()
    ]


def series_list(request: HttpRequest) -> HttpResponse:
    loads = RateLoad.objects.defer("rates").order_by("-loaded_at")[:LOADS_SHOWN]
    return render(
        request,
        "market/list.html",
        {"reach": reach(), "loads": loads, "corrections": list(islice(corrections(), CORRECTIONS_SHOWN))},
    )


class UploadSeries(ServiceForm[SeriesForm]):
    template_name = "market/upload.html"
    form_class = SeriesForm
    roles = (Role.OPERATOR,)

    def perform(self, data: dict[str, Any]) -> str:
        try:
            series = read_series(data["name"], data["file"].read())
        except UnreadableFile as problem:
            raise Invalid({"file": problem.message}) from None
        load = load_series(
            by=self.user, series=series, source=data["file"].name, accept_corrections=data["accept_corrections"]
        )
        if load:
            news = Phrase(
                "Rates added: %(added)s. Corrected: %(corrected)s.", added=load.added, corrected=load.corrected
            )
        else:
            news = Phrase("Every rate in the file was already loaded.")
        messages.success(self.request, str(news))
        return reverse("market:list")
