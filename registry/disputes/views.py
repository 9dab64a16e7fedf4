from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar
from uuid import UUID

from django.contrib import messages
from django.db.models import Case, F, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry import inputs
from registry.assets.models import Asset
from registry.disputes import history, layout, services
from registry.disputes.filters import DisputeFilters
from registry.disputes.forms import StepForm
from registry.disputes.models import Dispute, DisputeQuerySet
from registry.disputes.transactions import changes_of, subject_for, title_of, transactions_of
from registry.errors import NotFound
from registry.kit.filters import Filters
from registry.kit.forms import ServiceForm
from registry.kit.http import send, user_of
from registry.kit.lists import ListScreen
from registry.liens.filters import LienFilters
from registry.liens.models import Lien
from registry.participants.access import require_role
from registry.participants.models import Role
from tabular.fields import Field

CANDIDATES_SHOWN = 20


class DisputeList(ListScreen):
    """Those still unanswered first, soonest deadline first; then the other open ones."""

    template_name = "disputes/list.html"
    filters = DisputeFilters
    sortable = {"asset": "identifier", "claimant": "claimant", "opened": "opened_at", "deadline": "deadline"}
    ordering = ("due", "-closed_at", "opened_at")
    export_name = _("disputes")
    export = {
        _("Reference"): lambda each: each.reference,
        _("Asset"): lambda each: each.identifier,
        _("Contract or case"): lambda each: each.contract,
        _("Transaction"): lambda each: title_of(each.entry),
        _("Grounds"): lambda each: each.get_grounds_display(),
        _("Claimant"): lambda each: each.claimant,
        _("Origin"): lambda each: each.get_origin_display(),
        _("Responsible agent"): lambda each: each.agent.name,
        _("Status"): lambda each: each.get_status_display(),
        _("Opened at"): lambda each: each.opened_at,
        _("Deadline"): lambda each: each.deadline,
        _("Answered at"): lambda each: each.answered_at,
        _("Closed at"): lambda each: each.closed_at,
        _("Conclusion"): lambda each: each.conclusion,
    }

    def rows(self) -> DisputeQuerySet:
        return Dispute.objects.with_parties().alias(due=Case(When(status__in=Dispute.UNANSWERED, then=F("deadline"))))

    def annotate(self, page: Any) -> None:
        for dispute in page:
            dispute.title = title_of(dispute.entry)


def dispute_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    dispute = Dispute.objects.with_parties().get_for(user, pk)
    may_speak = user.role in services.SPEAKERS and not dispute.closed_at
    context = {
        "dispute": dispute,
        "transaction": title_of(dispute.entry),
        "changes": changes_of(dispute),
        "steps": history.steps_of(dispute),
        "sees_asset": Asset.objects.visible_to(user).filter(pk=dispute.asset_id).exists(),
        "sees_lien": Lien.objects.visible_to(user).filter(disputes=dispute).exists(),
        "is_responsible": user.participant == dispute.agent,
        "may_speak": may_speak,
        "may_answer": may_speak and dispute.awaits_answer and user.participant == dispute.agent,
        "may_withdraw": may_speak and user.participant == dispute.opener,
    }
    return render(request, "disputes/detail.html", context)


def dispute_file(request: HttpRequest, pk: UUID, file_id: UUID) -> HttpResponse:
    return send(history.file_for(user_of(request), pk, file_id))


def subject_of(request: HttpRequest) -> Asset | Lien:
    named = inputs.read_all(layout.SUBJECT, request.GET)
    return subject_for(user_of(request), named.get("asset"), named.get("lien"))


def panel(request: HttpRequest) -> HttpResponse:
    """For the page of an asset, a lien or a request."""
    try:
        subject = subject_of(request)
    except NotFound:
        # A provider can see its request and not the asset. Its page then has no panel.
        return HttpResponse()
    disputes = subject.disputes.visible_to(user_of(request)).with_parties().order_by("-closed_at", "-opened_at")
    context = {
        "disputes": [(each, title_of(each.entry)) for each in disputes],
        "query": f"{subject._meta.model_name}={subject.pk}",
    }
    return render(request, "disputes/panel.html", context)


def find(request: HttpRequest) -> HttpResponse:
    """The first step of a dispute, for whoever does not come from the asset's or the lien's page."""
    user, query = user_of(request), request.GET.get("q", "").strip()
    require_role(user, *services.SPEAKERS)
    context: dict[str, Any] = {"query": query}
    if query:
        assets = Filters({"q": query}, Asset.objects.visible_to(user)).qs
        liens = LienFilters({"q": query}, Lien.objects.visible_to(user), request=request).qs
        context["assets"] = assets.order_by("-registered_at")[:CANDIDATES_SHOWN]
        context["liens"] = liens.select_related("asset").order_by("-constituted_at")[:CANDIDATES_SHOWN]
    return render(request, "disputes/find.html", context)


class Open(ServiceForm[StepForm]):
    template_name = "kit/step.html"
    form_class = StepForm
    roles = services.SPEAKERS

    @cached_property
    def subject(self) -> Asset | Lien:
        return subject_of(self.request)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request) if request.GET.keys() & {"asset", "lien"} else find(request)

    def get_form_kwargs(self) -> dict[str, Any]:
        fields = (*layout.CLAIMANT, *layout.CLAIM) if self.user.works_for_operator else layout.CLAIM
        hints = {"their_reference": _("Optional. A ticket or case number, to find it by.")}
        return super().get_form_kwargs() | {
            "layout": fields,
            "hints": hints,
            "transactions": transactions_of(self.subject),
        }

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(
            heading=_("Log a dispute") if self.user.works_for_operator else _("Open a dispute"),
            effect=_(
                "The responsible agent has two business days to answer, and then the operator decides. An agent’s "
                "dispute of a transaction in its own portfolio goes straight to the operator. The record does not "
                "change meanwhile."
            ),
            subject=self.subject,
            back=reverse(f"{self.subject._meta.app_label}:detail", args=[self.subject.pk]),
            **context,
        )

    def perform(self, data: dict[str, Any]) -> str:
        details = data | {str(self.subject._meta.model_name): str(self.subject.pk)}
        dispute = services.open_dispute(by=self.user, details=details, files=data["files"])
        messages.success(self.request, _("It is on record."))
        return reverse("disputes:detail", args=[dispute.pk])


class Step(ServiceForm[StepForm]):
    template_name = "disputes/step.html"
    form_class = StepForm
    roles: ClassVar[tuple[Role, ...]] = services.SPEAKERS
    fields: ClassVar[tuple[Field, ...]]
    service: ClassVar[Callable[..., Dispute]]

    @cached_property
    def dispute(self) -> Dispute:
        return Dispute.objects.get_for(self.user, self.kwargs["pk"])

    def is_open(self) -> bool:
        return not self.dispute.closed_at

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require_role(self.user, *self.roles)
        if not self.is_open():
            messages.warning(request, _("This dispute is past that step."))
            return redirect("disputes:detail", self.dispute.pk)
        return super().get(request, *args, **kwargs)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"layout": self.fields}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        back = reverse("disputes:detail", args=[self.dispute.pk])
        return super().get_context_data(subject=self.dispute, back=back, **context)

    def perform(self, data: dict[str, Any]) -> str:
        type(self).service(by=self.user, dispute_id=self.dispute.pk, details=data, files=data["files"])
        messages.success(self.request, _("It is on record."))
        return reverse("disputes:detail", args=[self.dispute.pk])


class Answer(Step):
    roles = (Role.AGENT,)
    fields, service = layout.ANSWER, services.answer
    extra_context = {
        "heading": _("Answer the dispute"),
        "effect": _("The claimant and the operator will read it. It cannot be edited, but you can add messages."),
    }

    def is_open(self) -> bool:
        return self.dispute.awaits_answer


class Comment(Step):
    fields, service = layout.MESSAGE, services.comment
    extra_context = {
        "heading": _("Add a message"),
        "effect": _("Both sides and the operator will read it. It is not the answer, and does not stop the deadline."),
    }


class Withdraw(Step):
    fields, service = layout.WITHDRAWAL, services.withdraw
    extra_context = {"heading": _("Withdraw the dispute"), "effect": _("It ends here, with no decision.")}


class Decide(Step):
    roles = (Role.OPERATOR,)
    fields, service = layout.DECISION, services.decide
    extra_context = {
        "heading": _("Decide the dispute"),
        "effect": _("The decision is final. It does not change the record: if it is upheld, the agent corrects it."),
    }
