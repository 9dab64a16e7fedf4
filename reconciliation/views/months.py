"""The grid of months, and one month of one portfolio."""

from collections import defaultdict
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from reconciliation import months
from reconciliation.models import Period, Position, Reconciliation
from reconciliation.models.periods import Action
from reconciliation.positions import services as positions
from reconciliation.services import periods, uploads
from registry import inputs
from registry.kit.forms import ServiceForm
from registry.kit.http import user_of
from registry.kit.layouts import LayoutForm, as_typed
from registry.kit.timeline import Timeline
from registry.kit.uploads import TableField
from registry.participants.forms import ReasonForm
from registry.participants.models import Function, Portfolio, Proposal, Role
from registry.participants.services import sanctions
from tabular.cells import typed

MONTHS_SHOWN = 8


class Cell(NamedTuple):
    month: date
    #: The worst of its portfolios'.
    standing: Period.Standing | None
    has_differences: bool
    is_reopened: bool


def grid(request: HttpRequest) -> HttpResponse:
    """The operator's rows are participants, and one's portfolios with `?agent=`. A participant's are its portfolios."""
    user, last = user_of(request), months.read(request.GET["until"]) if "until" in request.GET else months.current()
    shown = [months.shift(last, -back) for back in range(MONTHS_SHOWN)][::-1]
    portfolios = Portfolio.objects.visible_to(user).select_related("agent").order_by("agent__name", "name")
    if agent := request.GET.get("agent"):
        portfolios = portfolios.filter(agent=UUID(inputs.read("agent", agent, inputs.Id())))
    by_agent = user.works_for_operator and not agent
    row_of = {each.pk: each.agent if by_agent else each for each in portfolios}
    found: dict[tuple[object, date], list[Period]] = defaultdict(list)
    for period in Period.objects.visible_to(user).filter(portfolio__in=portfolios, month__in=shown):
        found[row_of[period.portfolio_id], period.month].append(period)

    def cell(row: object, month: date) -> Cell:
        own = found[row, month]
        worst = min((each.standing for each in own), key=list(Period.Standing).index, default=None)
        return Cell(month, worst, any(each.has_differences for each in own), any(each.is_reopened for each in own))

    context = {
        "months": shown,
        "current": months.current(),
        "earlier": months.shift(shown[0], -1),
        "by_agent": by_agent,
        "recurring": periods.with_recurring_differences(user),
        "rows": {row: [cell(row, month) for month in shown] for row in row_of.values()},
        "proposals": Proposal.objects.visible_to(user).open().select_related("participant"),
    }
    return render(request, "reconciliation/grid.html", context)


def _month_of(request: HttpRequest) -> date:
    return months.read(request.GET["month"]) if "month" in request.GET else months.shift(months.current(), -1)


def month_url(portfolio_id: UUID, month: date) -> str:
    return reverse("reconciliation:month", args=[portfolio_id], query={"month": f"{month:%Y-%m}"})


def month_page(request: HttpRequest, pk: UUID) -> HttpResponse:
    user, month = user_of(request), _month_of(request)
    portfolio, this = Portfolio.objects.get_for(user, pk), {"portfolio": pk, "month": month}
    period = Period.objects.visible_to(user).filter(**this).first()
    latest = Reconciliation.objects.visible_to(user).current().filter(**this).first()

    def may(function: Function) -> bool:
        return user.can_request and Portfolio.objects.open_to(user, function).filter(pk=pk).exists()

    context = {
        "portfolio": portfolio,
        "month": month,
        "date": months.standing_day(month),
        "due_on": months.due_on(month),
        "last_chance": months.last_chance(month),
        "is_closed": month < months.current(),
        "period": period,
        "positions": Position.objects.visible_to(user).filter(**this).order_by("-asked_at")[:5],
        "uploads": Reconciliation.objects.visible_to(user)
        .filter(**this)
        .prefetch_related("file")
        .order_by("-asked_at"),
        "latest": latest,
        "still_open": latest.differences.open().count() if latest else 0,
        "may_consult": may(Function.CONSULT),
        "may_reconcile": may(Function.RECONCILE),
        # That the month closed is no news.
        "timeline": Timeline(user).of_record(period, Action)[1:] if period else [],
    }
    return render(request, "reconciliation/month.html", context)


class OnMonth(ServiceForm[Any]):
    template_name = "kit/step.html"
    roles = (Role.AGENT, Role.PROVIDER)

    @cached_property
    def month(self) -> date:
        return _month_of(self.request)

    @property
    def this(self) -> dict[str, Any]:
        return {"by": self.user, "portfolio_id": self.kwargs["pk"], "month": f"{self.month:%Y-%m}"}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        portfolio = Portfolio.objects.get_for(self.user, self.kwargs["pk"])
        subject = f"{portfolio.name} · {months.label(self.month)}"
        return super().get_context_data(subject=subject, back=month_url(portfolio.pk, self.month), **context)


class AskPosition(OnMonth):
    form_class = forms.Form
    extra_context = {
        "heading": _("Ask for the position"),
        "effect": _("Only your institution and the registry’s operator see its files."),
    }

    def perform(self, data: dict[str, Any]) -> str:
        return reverse("positions:detail", args=[positions.ask(**self.this).pk])


class UploadForm(forms.Form):
    file = TableField(
        label=_("Your books’ position"),
        help_text=_("CSV or workbook, with one asset on each row and your own headings."),
    )
    tolerance = forms.CharField(label=_("Tolerance"), help_text=_("In reais, for each asset’s value."), required=False)


class Upload(OnMonth):
    form_class = UploadForm
    extra_context = {
        "heading": _("Compare with your books"),
        "effect": _("It supersedes the month’s last upload, which is kept. Differences that remain keep their notes."),
    }

    def get_initial(self) -> dict[str, Any]:
        earlier = (
            Reconciliation.objects.visible_to(self.user).filter(portfolio=self.kwargs["pk"]).order_by("asked_at").last()
        )
        return {"tolerance": as_typed(uploads.TOLERANCE, earlier.tolerance if earlier else uploads.DEFAULT_TOLERANCE)}

    def perform(self, data: dict[str, Any]) -> str:
        run = uploads.upload(**self.this, **data, can_ask=True, notation=typed())
        return reverse("reconciliations:detail", args=[run.pk])


class Declare(OnMonth):
    form_class = LayoutForm
    extra_context = {
        "heading": _("Declare the result"),
        "effect": _("The operator sees it. You can declare again; the first time is the one that meets the deadline."),
    }

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"layout": periods.FIELDS}

    def perform(self, data: dict[str, Any]) -> str:
        periods.declare(**self.this, **data)
        messages.success(self.request, _("The result is declared."))
        return month_url(self.kwargs["pk"], self.month)


class DecisionForm(forms.Form):
    decision = forms.ChoiceField(label=_("Decision"), choices=Proposal.Measure.choices, widget=forms.RadioSelect)
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea({"rows": 3}))


class Caution(ServiceForm[ReasonForm]):
    template_name = "kit/step.html"
    form_class = ReasonForm
    roles = (Role.OPERATOR,)
    extra_context = {
        "heading": _("Warn the agent"),
        "effect": _(
            "The agent and its providers are told, with your reason. The warning stays in the month’s history."
        ),
    }

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        period = Period.objects.get_for(self.user, self.kwargs["pk"])
        return super().get_context_data(subject=period, back=reverse("home"), **context)

    def perform(self, data: dict[str, Any]) -> str:
        period = periods.caution(by=self.user, period_id=self.kwargs["pk"], **data)
        messages.success(self.request, _("It is on record."))
        return month_url(period.portfolio_id, period.month)


class DecideProposal(ServiceForm[DecisionForm]):
    template_name = "reconciliation/decide.html"
    form_class = DecisionForm
    roles = (Role.OPERATOR,)
    extra_context = {
        "heading": _("Decide the sanction"),
        "effect": _(
            "A suspended participant cannot register, but can read, reconcile and record orders. An excluded one "
            "cannot sign in, and that cannot be undone."
        ),
    }

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        proposal = Proposal.objects.get_for(self.user, self.kwargs["pk"])
        warned = Period.objects.visible_to(self.user).filter(portfolio__agent=proposal.participant_id)
        context["warned"] = warned.exclude(warned_at=None).select_related("portfolio").order_by("-month")[:MONTHS_SHOWN]
        return super().get_context_data(subject=proposal, back=reverse("reconciliation:grid"), **context)

    def perform(self, data: dict[str, Any]) -> str:
        sanctions.decide(by=self.user, proposal_id=self.kwargs["pk"], **data)
        messages.success(self.request, _("It is on record."))
        return reverse("reconciliation:grid")
