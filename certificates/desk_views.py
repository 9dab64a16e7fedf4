"""The certificate desk's screens."""

from functools import cached_property
from typing import Any, ClassVar
from uuid import UUID

from django.contrib import messages
from django.db.models import Case, Exists, F, OuterRef, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from certificates import desk
from certificates.models import Application, ApplicationQuerySet
from certificates.views import issued
from phrases import Phrase
from registry import inputs, words
from registry.assets.models import Asset
from registry.hours.timetable import Timetable
from registry.kit.filters import Filters, choice_filter, search_filter
from registry.kit.forms import ServiceForm
from registry.kit.http import user_of
from registry.kit.layouts import LayoutForm, as_typed
from registry.kit.lists import ListScreen
from registry.kit.timeline import Timeline
from registry.liens.models import Lien
from registry.participants.models import Role
from tabular.cells import typed
from tabular.fields import Field

CANDIDATES_SHOWN = 20


class ApplicationFilters(Filters):
    q = search_filter(_("Applicant, email or reference"))
    status = choice_filter(_("Status"), Application.Status.choices)


class Queue(ListScreen):
    """Open applications first, soonest deadline first."""

    template_name = "desk/queue.html"
    filters = ApplicationFilters
    sortable = {"applicant": "applicant", "received": "received_on", "deadline": "deadline"}
    ordering = ("due", "-closed_at")
    export_name = _("applications")
    export = {
        _("Reference"): lambda each: each.reference,
        _("Applicant"): lambda each: each.applicant,
        _("Email"): lambda each: each.email,
        _("Status"): lambda each: each.get_status_display(),
        _("Received on"): lambda each: each.received_on,
        _("Deadline"): lambda each: each.deadline,
        _("Closed at"): lambda each: each.closed_at,
        _("Fee"): lambda each: each.fee,
    }

    def rows(self) -> ApplicationQuerySet:
        return Application.objects.select_related("asset").alias(due=Case(When(closed_at=None, then=F("deadline"))))

    def annotate(self, page: Any) -> None:
        timetable = Timetable.load()
        failed = set(Application.objects.undelivered().values_list("pk", flat=True))
        for application in page:
            application.is_undelivered = application.pk in failed
            application.days_left = timetable.days_until(application.deadline, timezone.now())

    def context(self) -> dict[str, Any]:
        visible = Application.objects.visible_to(self.user)
        return {
            "late": visible.open().filter(deadline__lt=timezone.now()).count(),
            "undelivered": visible.undelivered(),
        }


def application_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    application = Application.objects.get_for(user, pk)
    context = {
        "application": application,
        "facts": words.facts((*desk.FIELDS, *desk.FEE_FIELDS), application.facts()),
        "days_left": Timetable.load().days_until(application.deadline, timezone.now()),
        "may_act": user.role == Role.DESK and not application.closed_at,
        "obstacles": desk.obstacles(application),
        "certificates": application.certificates.order_by("issued_at"),
        "timeline": Timeline(user).of_record(application, desk.Action, (*desk.FIELDS, *desk.FEE_FIELDS)),
    }
    if query := request.GET.get("q", "").strip():
        assets = Filters({"q": query}, Asset.objects.visible_to(user)).qs
        assets = assets.annotate(had_lien=Exists(Lien.objects.filter(asset=OuterRef("pk"))))
        context["candidates"] = assets.select_related("portfolio__agent").order_by("-had_lien", "identifier")[
            :CANDIDATES_SHOWN
        ]
    return render(request, "desk/detail.html", context | {"query": query})


@require_POST
def locate(request: HttpRequest, pk: UUID) -> HttpResponse:
    Application.objects.get_for(user_of(request), pk)
    asset_id = UUID(inputs.read("asset", request.POST.get("asset"), inputs.Id()))
    desk.locate(by=user_of(request), application_id=pk, asset_id=asset_id)
    return redirect("desk:detail", pk)


class Step(ServiceForm[LayoutForm]):
    template_name = "kit/step.html"
    form_class = LayoutForm
    roles: ClassVar[tuple[Role, ...]] = (Role.DESK,)
    layout: ClassVar[tuple[Field, ...]] = ()

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        raise NotImplementedError

    @cached_property
    def application(self) -> Application | None:
        return Application.objects.get_for(self.user, self.kwargs["pk"]) if self.kwargs else None

    def get_form_kwargs(self) -> dict[str, Any]:
        today = timezone.localdate()
        present = self.application.facts() if self.application else {"received_on": today}
        present["fee_paid_on"] = present.get("fee_paid_on") or today
        initial = {each.name: as_typed(each, present.get(each.name)) for each in self.layout}
        return super().get_form_kwargs() | {"layout": self.layout, "initial": initial}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        back = reverse("desk:detail", kwargs=self.kwargs) if self.kwargs else reverse("desk:queue")
        return super().get_context_data(subject=self.application, back=back, **context)

    def perform(self, data: dict[str, Any]) -> str:
        application = self.take(data, by=self.user, **({"application_id": self.kwargs["pk"]} if self.kwargs else {}))
        messages.success(self.request, _("It is on record."))
        return reverse("desk:detail", args=[application.pk])


def _text(label: Phrase) -> tuple[Field]:
    return (inputs.required("reason", label, inputs.Paragraph()),)


class Log(Step):
    layout = desk.FIELDS
    extra_context = {
        "heading": _("Log an application"),
        "effect": _("The five business days run from the day on which the email came."),
    }

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        return desk.log(**who, details=data, notation=typed())


class Amend(Step):
    layout = desk.APPLICANT_FIELDS
    extra_context = {
        "heading": _("Correct the applicant"),
        "effect": _("A certificate already issued does not change."),
    }

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        return desk.amend(**who, details=data)


class Redate(Step):
    layout = desk.REDATING_FIELDS
    extra_context = {"heading": _("Correct the date of receipt"), "effect": _("The deadline is counted again from it.")}

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        return desk.redate(**who, details=data, notation=typed())


class Resend(Step):
    roles = (Role.DESK, Role.OPERATOR)
    layout = desk.RESENDING_FIELDS
    extra_context = {
        "heading": _("Send the email again"),
        "effect": _("The last email goes to this address, with its certificate if it had one."),
    }

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        return desk.resend(**who, details=data)


class Ask(Step):
    layout = _text(Phrase("What is needed"))
    extra_context = {
        "heading": _("Ask for information"),
        "effect": _("The applicant gets this by email. The deadline does not stop."),
    }

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        return desk.ask(**who, **data)


class RecordAnswer(Step):
    layout = _text(Phrase("What the applicant answered"))
    extra_context = {"heading": _("Record the answer"), "effect": _("The application returns to the desk.")}

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        return desk.record_answer(**who, **data)


class RecordFee(Step):
    layout = desk.FEE_FIELDS
    extra_context = {
        "heading": _("Record the fee"),
        "effect": _("The fee is collected outside Lastro. Zero records that it was waived."),
    }

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        return desk.record_fee(**who, details=data, notation=typed())


class Deny(Step):
    layout = _text(Phrase("Reason"))
    extra_context = {
        "heading": _("Deny the application"),
        "effect": _("The applicant gets the reason by email. This cannot be undone."),
    }

    def take(self, data: dict[str, Any], **who: Any) -> Application:
        return desk.deny(**who, **data)


class Issue(Step):
    extra_context = {
        "heading": _("Issue the certificate"),
        "effect": _("The applicant gets the signed PDF by email. This cannot be undone."),
    }

    def perform(self, data: dict[str, Any]) -> str:
        return issued(self.request, desk.issue(by=self.user, application_id=self.kwargs["pk"]))
