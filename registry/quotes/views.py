from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar, cast
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Count, Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import NoReverseMatch, reverse
from django.utils.translation import gettext_lazy as _

from phrases import Phrase, Problem
from registry.assets.models import Asset
from registry.errors import NotFound
from registry.kit.forms import ServiceForm
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.kit.timeline import Timeline
from registry.participants.models import Role, Scoped, User
from registry.quotes import services
from registry.quotes.filters import PeriodFilters
from registry.quotes.forms import TypingForm, UploadForm, WithdrawalForm
from registry.quotes.history import versions_of
from registry.quotes.models import CorporateEvent, Fixing, Given, Quote
from registry.quotes.queries import contract_of
from registry.requests.models import Request
from registry.requests.views.asking import whereabouts
from tabular.cells import typed

_TYPING = {Quote: _("Type a quote"), CorporateEvent: _("Type a corporate event"), Fixing: _("Type a fixing")}
_UPLOADING = {Quote: _("Upload quotes"), CorporateEvent: _("Upload corporate events"), Fixing: _("Upload fixings")}


def with_versions(records: Iterable[Any], user: User) -> list[Any]:
    records = list(records)
    versions = versions_of(records, Timeline(user).who)
    for each in records:
        each.versions = versions[each.pk]
    return records


def underlyings(request: HttpRequest) -> HttpResponse:
    quotes, events = (each.objects.visible_to(user_of(request)) for each in (Quote, CorporateEvent))
    # One whose figures are all withdrawn stays listed, so that its history can be reached.
    names = quotes.values_list("underlying", flat=True).union(events.values_list("underlying", flat=True))
    reach = quotes.standing().values("underlying").annotate(days=Count("*"), first=Min("date"), last=Max("date"))
    reaches = {each["underlying"]: each for each in reach}
    latest = {
        each.underlying: each for each in quotes.standing().order_by("underlying", "-date").distinct("underlying")
    }
    counts = dict(events.standing().values_list("underlying").annotate(Count("pk")))
    rows = [(name, reaches.get(name), latest.get(name), counts.get(name, 0)) for name in sorted(names)]
    return render(request, "quotes/list.html", {"underlyings": rows})


class UnderlyingPage(ListScreen):
    template_name = "quotes/underlying.html"
    filters: ClassVar[Any] = PeriodFilters
    sortable = {"date": "date", "value": "value"}
    ordering = ("-date",)
    export_name = _("quotes")
    export = {
        "Ativo": lambda each: each.underlying,
        "Data": lambda each: each.date,
        "Cotação": lambda each: each.value,
    }

    @property
    def name(self) -> str:
        return str(self.kwargs["name"]).upper()

    def rows(self) -> Scoped[Any]:
        # An export can be uploaded again, which must not bring back what was withdrawn.
        rows = Quote.objects.standing() if "export" in self.request.GET else Quote.objects.all()
        return cast(Scoped[Any], rows.filter(underlying=self.name))

    def annotate(self, page: Any) -> None:
        page.object_list = with_versions(page.object_list, self.user)

    def context(self) -> dict[str, Any]:
        events = CorporateEvent.objects.visible_to(self.user).filter(underlying=self.name).order_by("-date", "kind")
        if not events and not self.rows().exists():
            raise NotFound
        can_give = self.user.role == Role.OPERATOR
        return {"name": self.name, "events": with_versions(events, self.user), "can_give": can_give}


def _asset(request: HttpRequest) -> Asset:
    try:
        return Asset.objects.get_for(user_of(request), UUID(request.GET.get("asset", "")))
    except ValueError:
        raise NotFound from None


def fixings_panel(request: HttpRequest) -> HttpResponse:
    """For a contract's page."""
    user, asset, can_give = user_of(request), _asset(request), False
    if not (contract := contract_of(asset)) or not (contract.fixable - contract.official or asset.fixings.exists()):
        return HttpResponse()
    with suppress(Problem):
        can_give = bool(services.authorize(user, Fixing, asset.pk))
    fixings = with_versions(asset.fixings.order_by("-date", "underlying"), user)
    return render(request, "quotes/panel.html", {"asset": asset, "fixings": fixings, "can_give": can_give})


def _page_of(name: str | None, asset_id: UUID | None) -> str:
    if asset_id:
        return reverse("assets:detail", args=[asset_id])
    with suppress(NoReverseMatch):
        return reverse("quotes:underlying", args=[name or ""])
    return reverse("quotes:list")


class Giving(ServiceForm[forms.Form]):
    template_name = "quotes/give.html"
    roles = (Role.OPERATOR, Role.AGENT, Role.PROVIDER)
    model: type[Given] = Quote

    @cached_property
    def asset(self) -> Asset | None:
        asset_id = _asset(self.request).pk if self.model is Fixing else None
        return services.authorize(self.user, self.model, asset_id)

    @property
    def asset_id(self) -> UUID | None:
        return self.asset.pk if self.asset else None

    @property
    def names(self) -> list[str]:
        contract = self.asset and contract_of(self.asset)
        return sorted(contract.fixable - contract.official) if contract else []

    def get_form_kwargs(self) -> dict[str, Any]:
        named = self.names[0] if len(self.names) == 1 else self.request.GET.get("underlying")
        return super().get_form_kwargs() | {"initial": {"underlying": named}}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        back = _page_of(self.request.GET.get("underlying"), self.asset_id)
        return super().get_context_data(asset=self.asset, back=back, **context)

    def giving(self, data: dict[str, Any]) -> dict[str, Any]:
        asset_id, accept = self.asset_id, data["accept_corrections"]
        return {
            "by": self.user,
            "model": self.model,
            "asset_id": asset_id,
            "accept_corrections": accept,
            "channel": Request.Channel.FORM,
        }

    def done(self, outcome: services.Outcome) -> str:
        self.confirm(outcome.doubts)
        if outcome.request:
            messages.success(self.request, whereabouts(outcome.request))
            return reverse("requests:detail", args=[outcome.request.pk])
        news = Phrase("Added: %(added)s. Corrected: %(corrected)s.", added=outcome.added, corrected=outcome.corrected)
        messages.success(self.request, str(news))
        for warning in outcome.warnings:
            messages.warning(self.request, str(warning))
        names = {each.underlying for each in outcome.records}
        return _page_of(names.pop() if len(names) == 1 else None, self.asset_id)


class Type(Giving):
    form_class = TypingForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"terms": services.LAYOUTS[self.model].terms, "names": self.names}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(heading=_TYPING[self.model], columns=(), **context)

    def perform(self, data: dict[str, Any]) -> str:
        return self.done(services.give_one(details=data, notation=typed(), **self.giving(data)))


class Upload(Giving):
    form_class = UploadForm

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        columns = [each.heading for each in services.LAYOUTS[self.model].terms]
        return super().get_context_data(heading=_UPLOADING[self.model], columns=columns, **context)

    def perform(self, data: dict[str, Any]) -> str:
        return self.done(services.upload(file=data["file"], underlying=data["underlying"], **self.giving(data)))


class Withdraw(ServiceForm[WithdrawalForm]):
    template_name = "kit/step.html"
    form_class = WithdrawalForm
    roles = Giving.roles
    model: type[Given] = Quote

    @cached_property
    def record(self) -> Given:
        record: Given = self.model.objects.get_for(self.user, self.kwargs["pk"])
        services.authorize(self.user, self.model, getattr(record, "asset_id", None))
        return record

    @property
    def back(self) -> str:
        return _page_of(self.record.underlying, getattr(self.record, "asset_id", None))

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(
            heading=_("Withdraw the figure"),
            subject=f"{self.record} · {self.record.in_words(vars(self.record))}",
            effect=_("No contract will be valued with it from now on, on any date. It stays in the history."),
            back=self.back,
            **context,
        )

    def perform(self, data: dict[str, Any]) -> str:
        record = services.withdraw(
            by=self.user, model=self.model, pk=self.record.pk, reason=data["reason"], channel=Request.Channel.FORM
        )
        if record.request:
            messages.success(self.request, whereabouts(record.request))
        return self.back
