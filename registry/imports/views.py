from functools import cached_property
from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from registry.assets.words import column_guide
from registry.errors import Conflict
from registry.imports import downloads, services
from registry.imports.models import Import, ImportQuerySet, ImportRowQuerySet
from registry.kit.filters import Filters, PortfolioFilters, choice_filter
from registry.kit.forms import RegisteringForm, ServiceForm
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.kit.uploads import TableField
from registry.participants.models import Role
from registry.requests.models import Request
from tabular.limits import MAX_ROWS


class UploadForm(RegisteringForm):
    file = TableField(
        label=_("File"),
        help_text=_("A workbook (XLSX, XLS or ODS), CSV as Excel saves it, or JSON for terms that do not fit a row."),
    )


class Upload(ServiceForm[UploadForm]):
    template_name = "imports/upload.html"
    form_class = UploadForm
    roles = (Role.AGENT, Role.PROVIDER)
    extra_context = {"max_rows": MAX_ROWS, "max_megabytes": services.MAX_MEGABYTES, "columns": column_guide}
    assess_only = False

    def perform(self, data: dict[str, Any]) -> str:
        file = services.upload(
            by=self.user, portfolio_id=data["portfolio"].pk, file=data["file"], assess_only=self.assess_only
        )
        return reverse("imports:detail", args=[file.pk])


class ImportFilters(PortfolioFilters):
    q = django_filters.CharFilter(
        label=_("Search"),
        field_name="name",
        lookup_expr="icontains",
        widget=forms.SearchInput({"placeholder": _("File name")}),
    )
    status = choice_filter(_("Status"), Import.Status.choices)


class ImportList(ListScreen):
    template_name = "imports/list.html"
    filters = ImportFilters
    sortable = {"name": "name", "uploaded": "uploaded_at", "rows": "total", "status": "status"}
    ordering = ("-uploaded_at",)
    export_name = _("files")
    export = {
        _("File"): lambda each: each.name,
        _("Portfolio"): lambda each: each.portfolio.name,
        _("Uploaded by"): lambda each: each.uploaded_by.name,
        _("Uploaded at"): lambda each: each.uploaded_at,
        _("Status"): lambda each: each.get_status_display(),
        _("Rows"): lambda each: each.total,
        _("Accepted"): lambda each: each.accepted,
        _("Rejected"): lambda each: each.rejected,
        "SHA-256": lambda each: each.sha256,
    }

    def rows(self) -> ImportQuerySet:
        return Import.objects.select_related("portfolio__agent", "uploader", "uploaded_by")


class RowFilters(Filters):
    show = choice_filter(
        _("Rows"),
        [("rejected", _("With errors")), ("warned", _("With warnings")), ("valid", _("Valid"))],
        method="by_result",
    )

    def by_result(self, rows: ImportRowQuerySet, name: str, result: str) -> ImportRowQuerySet:
        return {"rejected": rows.rejected, "warned": rows.warned, "valid": rows.valid}[result]()


class ImportDetail(ListScreen):
    """The file, and each row as it was understood. Rows with errors come first, and then those with warnings."""

    template_name = "imports/detail.html"
    filters = RowFilters
    sortable = {"row": "number", "amount": "amount"}
    ordering = ("is_valid", "is_clear", "number")

    @cached_property
    def file(self) -> Import:
        return Import.objects.select_related("portfolio__agent", "uploader").get_for(self.user, self.kwargs["pk"])

    def rows(self) -> ImportRowQuerySet:
        return self.file.rows.with_validity()

    def context(self) -> dict[str, Any]:
        requests = Request.objects.visible_to(self.user).filter(batch=self.file.pk)
        counts = dict(requests.values_list("status").annotate(Count("pk")))
        return {
            "file": self.file,
            "is_mine": self.user.can_request and self.file.uploader == self.user.participant,
            "valid_total": (requests if counts else self.file.rows.valid()).aggregate(total=Sum("amount"))["total"],
            "outcomes": [(status, counts[status]) for status in Request.Status if status in counts],
            "pending": counts.get(Request.Status.PENDING),
        }


def progress(request: HttpRequest, pk: UUID) -> HttpResponse:
    file = Import.objects.get_for(user_of(request), pk)
    if not file.is_in_progress:
        return HttpResponseClientRefresh()
    return render(request, "imports/detail.html#progress", {"file": file})


@require_POST
def confirm(request: HttpRequest, pk: UUID) -> HttpResponse:
    try:
        services.confirm(by=user_of(request), import_id=pk, partial="partial" in request.POST)
    except Conflict as conflict:
        # A second click finds the file already on its way, and the page shows that.
        if conflict.code != "import_not_ready":
            messages.error(request, str(conflict))
    return redirect("imports:detail", pk)


@require_POST
def discard(request: HttpRequest, pk: UUID) -> HttpResponse:
    services.discard(by=user_of(request), import_id=pk)
    messages.success(request, _("The file is discarded. Nothing was taken from it."))
    return redirect("imports:upload")


def template(request: HttpRequest, extension: str) -> HttpResponseBase:
    return downloads.template(extension)


def rejected(request: HttpRequest, pk: UUID, extension: str) -> HttpResponseBase:
    return downloads.rejected_rows(Import.objects.get_for(user_of(request), pk), extension)
