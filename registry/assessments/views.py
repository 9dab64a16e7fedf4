from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from registry.assessments import services
from registry.assessments.filters import AssessmentFilters
from registry.assessments.models import Assessment, AssessmentQuerySet
from registry.assets.export import FURTHER_COLUMNS, TERMS_COLUMNS
from registry.assets.models import Asset
from registry.imports.views import Upload
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.requests.views.registration import Register
from tabular.cells import typed


class AssessmentList(ListScreen):
    template_name = "assessments/list.html"
    filters = AssessmentFilters
    sortable = {"identifier": "identifier", "result": "result", "made": "assessed_at"}
    ordering = ("-assessed_at", "identifier")
    export_name = _("assessments")
    export = {
        _("Result"): lambda each: each.get_result_display(),
        _("Warnings"): lambda each: " ".join(str(warning.message) for warning in each.warnings),
        _("Occasion"): lambda each: each.get_occasion_display(),
        _("Portfolio"): lambda each: each.portfolio.name,
        _("Assessed at"): lambda each: each.assessed_at,
        **TERMS_COLUMNS,
        **FURTHER_COLUMNS,
    }

    def rows(self) -> AssessmentQuerySet:
        return Assessment.objects.select_related("portfolio", "asker").prefetch_related("request")


def assessment_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    assessment = Assessment.objects.select_related("portfolio__agent", "asker").get_for(user, pk)
    registered = assessment.registered_as
    asset = registered and Asset.objects.visible_to(user).filter(pk=registered.pk).first()
    context = {"assessment": assessment, "asset": asset, "item": getattr(assessment, "request", None)}
    return render(request, "assessments/detail.html", context)


class AssessTerms(Register):
    template_name = "assessments/terms.html"

    def perform(self, data: dict[str, Any]) -> str:
        made = services.assess_terms(by=self.user, portfolio_id=data["portfolio"].pk, terms=data, notation=typed())
        return reverse("assessments:detail", args=[made.pk])


class AssessFile(Upload):
    template_name = "assessments/file.html"
    assess_only = True


@require_POST
def assess_asset(request: HttpRequest, pk: UUID) -> HttpResponse:
    return redirect("assessments:detail", services.assess_asset(by=user_of(request), asset_id=pk).pk)


@require_POST
def refresh(request: HttpRequest, pk: UUID) -> HttpResponse:
    services.refresh(by=user_of(request), assessment_id=pk)
    messages.success(request, _("Assessed again, against the record as it now stands."))
    return redirect("assessments:detail", pk)
