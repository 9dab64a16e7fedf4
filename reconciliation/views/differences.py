"""One upload: its columns, its differences, and what is done about each."""

from decimal import Decimal
from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from phrases import Phrase
from reconciliation.comparison import books
from reconciliation.comparison.job import columns_of
from reconciliation.models import Difference, Reconciliation
from reconciliation.models.differences import DifferenceQuerySet
from reconciliation.services import resolving, uploads
from reconciliation.services.fixes import Fix, fixes_for
from reconciliation.views.months import month_url
from registry import inputs
from registry.errors import NotFound
from registry.kit.filters import Filters, choice_filter
from registry.kit.forms import ServiceForm
from registry.kit.http import send, user_of
from registry.kit.lists import ListScreen
from registry.participants.forms import ReasonForm
from registry.participants.models import Role
from registry.requests.api.bodies import subject_of
from registry.requests.commands import Type
from registry.requests.models import Request
from registry.requests.views import liens, updates
from registry.requests.views.registration import Register

_FORMS: dict[str, Any] = {
    Type.REGISTER: Register,
    Type.LIEN: liens.Encumber,
    Type.RELEASE: liens.Release,
    **{each.reason: each for each in updates.Update.__subclasses__()},
}


class DifferenceFilters(Filters):
    kind = choice_filter(_("Kind"), Difference.Kind.choices)
    cause = choice_filter(_("Likely cause"), Difference.Cause.choices)
    state = choice_filter(_("Status"), [("open", _("Still open")), ("resolved", _("Resolved"))], method="in_state")

    def in_state(self, rows: DifferenceQuerySet, name: str, state: str) -> DifferenceQuerySet:
        return rows.open() if state == "open" else rows.exclude(pk__in=rows.open().values("pk"))


def bridge(run: Reconciliation) -> list[dict[str, Any]]:
    """Each kind's count, and what it adds to the registry's rows and total on the way to the books'."""
    found = {each["kind"]: each for each in run.differences.values("kind").annotate(count=Count("*"), gap=Sum("gap"))}
    rows = {Difference.Kind.ONLY_IN_REGISTRY: -1, Difference.Kind.ONLY_IN_BOOKS: 1, Difference.Kind.REPEATED: 1}
    return [
        {**found[kind], "label": kind.label, "rows": found[kind]["count"] * rows.get(kind, 0)}
        for kind in Difference.Kind
        if kind in found
    ]


def _side(difference: Difference, which: int) -> str:
    return "; ".join(f"{each[0]}: {each[which]}" for each in difference.sides if each[which])


class Upload(ListScreen):
    template_name = "reconciliation/upload.html"
    filters = DifferenceFilters
    sortable = {"identifier": "identifier", "kind": "kind", "gap": "gap"}
    ordering = ("number",)
    total = Sum("gap")
    export_name = _("differences")
    export = {
        _("Identifier"): lambda each: each.identifier,
        _("Row"): lambda each: each.row,
        _("Kind"): lambda each: each.get_kind_display(),
        _("In the registry"): lambda each: _side(each, 1),
        _("In your books"): lambda each: _side(each, 2),
        _("Difference"): lambda each: each.gap,
        _("Likely cause"): lambda each: each.likely_cause,
        _("Status"): lambda each: _("Still open") if each.is_open else _("Resolved"),
        _("Note"): lambda each: each.resolution and each.resolution.note,
    }

    @cached_property
    def run(self) -> Reconciliation:
        return Reconciliation.objects.get_for(self.user, self.kwargs["pk"])

    @property
    def may_act(self) -> bool:
        return self.user.can_request and self.run.status == Reconciliation.Status.DONE and not self.run.superseded_at

    def get(self, request: HttpRequest, **route: Any) -> HttpResponseBase:
        if self.run.status == Reconciliation.Status.MAPPING and self.user.can_request:
            return redirect("reconciliations:columns", self.run.pk)
        return super().get(request, **route)

    def rows(self) -> DifferenceQuerySet:
        return self.run.differences.select_related("resolution__request", "cause_request", "asset")

    def annotate(self, page: Any) -> None:
        cited = {pk for each in page for pk in (each.cause_request_id, each.resolution and each.resolution.request_id)}
        self.readable = set(Request.objects.visible_to(self.user).filter(pk__in=cited).values_list("pk", flat=True))
        for each in page:
            fixes = fixes_for(each) if self.may_act and each.is_open else []
            each.fixes = [(fix.label, _fix_url(each, number, fix)) for number, fix in enumerate(fixes)]

    def context(self) -> dict[str, Any]:
        balance = {name: Decimal(each) if name != "measure" else each for name, each in self.run.balance.items()}
        mapped = [name for name in books.FIELDS if name in (self.run.mapping or {}).values()]
        return {
            "run": self.run,
            "balance": balance,
            "compared": [books.FIELDS[name].label for name in mapped if name not in self.run.blank_fields],
            "blank": [books.FIELDS[name].label for name in self.run.blank_fields],
            "bridge": bridge(self.run),
            "still_open": self.run.differences.open().count(),
            "may_act": self.may_act,
            "readable": self.readable,
        }


def upload_file(request: HttpRequest, pk: UUID) -> HttpResponse:
    return send(Reconciliation.objects.get_for(user_of(request), pk).file)


class OnUpload(ServiceForm[forms.Form]):
    form_class = forms.Form
    roles = (Role.AGENT, Role.PROVIDER)

    @cached_property
    def run(self) -> Reconciliation:
        return Reconciliation.objects.get_for(self.user, self.kwargs["pk"])

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        run = self.run
        is_waiting = run.status == Reconciliation.Status.MAPPING
        back = (
            month_url(run.portfolio_id, run.month) if is_waiting else reverse("reconciliations:detail", args=[run.pk])
        )
        return super().get_context_data(back=back, **context)


class MapColumns(OnUpload):
    template_name = "reconciliation/columns.html"

    @cached_property
    def columns(self) -> list[Any]:
        return list(self.run.survey or columns_of(self.run))

    def get_form(self, form_class: type[forms.Form] | None = None) -> forms.Form:
        form = super().get_form()
        choices = [("", _("Not compared")), *((name, str(each.label)) for name, each in books.FIELDS.items())]
        for number, (name, samples, guess) in enumerate(self.columns):
            initial = self.run.mapping.get(name, "") if self.run.mapping else guess
            form.fields[f"column-{number}"] = forms.ChoiceField(
                label=name, help_text=" · ".join(samples), choices=choices, initial=initial, required=False
            )
        return form

    def perform(self, data: dict[str, Any]) -> str:
        mapping = {name: field for (name, *_), field in zip(self.columns, data.values(), strict=True)}
        run = uploads.map_columns(by=self.user, reconciliation_id=self.run.pk, mapping=mapping)
        return reverse("reconciliations:detail", args=[run.pk])


class NoteForm(forms.Form):
    note = forms.CharField(label=_("Note"), widget=forms.Textarea({"rows": 3, "autofocus": True}))


class Justify(OnUpload):
    """The differences in `?difference=`; or else all that the list's filters, which come along, select."""

    template_name = "kit/step.html"

    @cached_property
    def chosen(self) -> DifferenceQuerySet:
        rows, query = self.run.differences.all(), self.request.GET
        if "difference" in query:
            return rows.filter(
                pk__in=[inputs.read("difference", each, inputs.Id()) for each in query.getlist("difference")]
            )
        filters = DifferenceFilters(query, rows)
        return filters.qs if filters.is_valid() else rows.none()

    def get_form(self, form_class: type[forms.Form] | None = None) -> forms.Form:
        form = super().get_form()
        form.fields.update(NoteForm().fields)
        return form

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        count = self.chosen.open().count()
        subject = self.chosen.open().first() if count == 1 else Phrase("Differences: %(count)s", count=count)
        effect = _("The record does not change. The note stays with the reconciliation.")
        return super().get_context_data(heading=_("Justify"), subject=subject, effect=effect, **context)

    def perform(self, data: dict[str, Any]) -> str:
        count = resolving.justify(by=self.user, reconciliation_id=self.run.pk, among=self.chosen, note=data["note"])
        messages.success(self.request, str(Phrase("Justified: %(count)s.", count=count)))
        return reverse("reconciliations:detail", args=[self.run.pk])


class OnNote(ServiceForm[forms.Form]):
    """About the note that justifies a difference."""

    template_name = "kit/step.html"
    roles = (Role.AGENT, Role.PROVIDER)

    @cached_property
    def difference(self) -> Difference:
        return Difference.objects.get_for(self.user, self.kwargs["pk"])

    @property
    def back(self) -> str:
        return reverse("reconciliations:detail", args=[self.difference.reconciliation_id])

    def get_initial(self) -> dict[str, Any]:
        return {"note": self.difference.resolution.note if self.difference.resolution else ""}

    def get_form(self, form_class: type[forms.Form] | None = None) -> forms.Form:
        form, difference = super().get_form(), self.difference
        alike = difference.reconciliation.differences.filter(resolution=difference.resolution_id).count()
        if difference.resolution_id and alike > 1:
            label = Phrase("Do the same for all %(count)s differences that have this note", count=alike)
            form.fields["all_alike"] = forms.BooleanField(label=str(label), required=False)
        return form

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(subject=self.difference, back=self.back, **context)


class ReviseNote(OnNote):
    form_class = NoteForm
    extra_context = {"heading": _("Change the note"), "effect": _("The earlier note stays in the journal.")}

    def perform(self, data: dict[str, Any]) -> str:
        count = resolving.revise(by=self.user, difference_id=self.difference.pk, **data)
        messages.success(self.request, str(Phrase("Justified: %(count)s.", count=count)))
        return self.back


class WithdrawNote(OnNote):
    form_class = ReasonForm
    extra_context = {"heading": _("Withdraw the note"), "effect": _("The difference is then open again.")}

    def perform(self, data: dict[str, Any]) -> str:
        count = resolving.withdraw(by=self.user, difference_id=self.difference.pk, **data)
        messages.success(self.request, str(Phrase("Open again: %(count)s.", count=count)))
        return self.back


def _fix_url(difference: Difference, number: int, fix: Fix) -> str:
    return reverse(
        "reconciliations:fix", args=[difference.pk], query={"fix": number, subject_of(fix.type): fix.subject_id}
    )


@require_POST
def accept_cause(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The request that explains a difference also fixes it."""
    difference = Difference.objects.exclude(cause_request=None).get_for(user_of(request), pk)
    assert difference.cause_request_id
    resolving.link(by=user_of(request), difference_id=pk, request_id=difference.cause_request_id)
    return redirect("reconciliations:detail", difference.reconciliation_id)


def fix(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    """The request's own page, filled in from the books. The request and its link to the difference are one step."""
    user = user_of(request)
    difference = Difference.objects.get_for(user, pk)
    chosen = {str(number): each for number, each in enumerate(fixes_for(difference))}.get(request.GET.get("fix", ""))
    if chosen is None:
        raise NotFound

    def doubts(made: Request) -> list[Phrase]:
        return [] if resolving.fixes(made, difference) else [resolving.NOT_THE_BOOKS_FIGURE]

    def then(made: Request) -> str:
        if not doubts(made):
            resolving.link(by=user, difference_id=pk, request_id=made.pk)
        return reverse("reconciliations:detail", args=[difference.reconciliation_id])

    view = _FORMS[chosen.data["reason"] if chosen.type == Type.UPDATE else chosen.type]
    response: HttpResponseBase = view.as_view(prefill=chosen.data, doubts=doubts, then=then)(request)
    return response
