"""Certificates as their holders and the public see them."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.csrf import csrf_exempt

from certificates import desk, issuing, verification
from certificates.models import Certificate, CertificateQuerySet
from phrases import Invalid, Phrase
from registry.errors import NotFound, TooManyCalls
from registry.kit.filters import DateFilter, Filters, search_filter
from registry.kit.forms import ServiceForm
from registry.kit.http import send, status_of, user_of
from registry.kit.lists import ListScreen
from registry.participants.forms import ReasonForm
from registry.participants.models import Role


class CertificateFilters(Filters):
    q = search_filter(_("Number, applicant or asset"))
    issued_from = DateFilter(label=_("Issued from"), field_name="issued_at", lookup_expr="date__gte")
    issued_until = DateFilter(label=_("Issued until"), field_name="issued_at", lookup_expr="date__lte")


class CertificateList(ListScreen):
    template_name = "certificates/list.html"
    filters = CertificateFilters
    sortable = {"issued": "issued_at"}
    ordering = ("-issued_at",)
    export_name = _("certificates")
    export = {
        _("Number"): lambda each: each.number,
        _("Asset"): lambda each: each.statement["asset"],
        _("Applicant"): lambda each: each.statement["applicant"],
        _("Issued at"): lambda each: each.issued_at,
        _("Replaced by"): lambda each: each.successor,
    }

    def rows(self) -> CertificateQuerySet:
        return Certificate.objects.select_related("replacement")


def certificate_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    certificate = Certificate.objects.get_for(user, pk)
    context = {
        "certificate": certificate,
        "confirmation": verification.confirm(certificate.token),
        "may_replace": desk.may_replace(user, certificate),
    }
    return render(request, "certificates/detail.html", context)


def certificate_pdf(request: HttpRequest, pk: UUID) -> HttpResponse:
    return send(Certificate.objects.get_for(user_of(request), pk).pdf, "application/pdf")


def issued(request: HttpRequest, certificate: Certificate) -> str:
    messages.success(request, _("The certificate is issued."))
    return reverse("certificates:detail", args=[certificate.pk])


class Obtain(ServiceForm[forms.Form]):
    template_name = "kit/step.html"
    form_class = forms.Form
    roles = (Role.AGENT, Role.PROVIDER)
    extra_context = {
        "heading": _("Issue a certificate"),
        "effect": _("A signed PDF of the asset and all its liens, as they stand at this instant."),
    }

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        asset = issuing.linked_asset(self.user, self.kwargs["pk"])
        issuing.require_certifiable(asset)
        return super().get_context_data(subject=asset, back=reverse("liens:list", query={"asset": asset.pk}), **context)

    def perform(self, data: dict[str, Any]) -> str:
        return issued(self.request, issuing.obtain(by=self.user, asset_id=self.kwargs["pk"]))


class Replace(ServiceForm[ReasonForm]):
    template_name = "kit/step.html"
    form_class = ReasonForm
    roles = (Role.AGENT, Role.PROVIDER, Role.DESK)
    extra_context = {
        "heading": _("Replace the certificate"),
        "effect": _(
            "A new one speaks for this instant, and your reason is printed on it. The public page of the old one will "
            "say that it was replaced."
        ),
    }

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        old = Certificate.objects.get_for(self.user, self.kwargs["pk"])
        return super().get_context_data(subject=old, back=reverse("certificates:detail", args=[old.pk]), **context)

    def perform(self, data: dict[str, Any]) -> str:
        return issued(self.request, desk.replace(by=self.user, certificate_id=self.kwargs["pk"], reason=data["reason"]))


# It changes nothing, and the CSRF check would read the upload before the caller is counted.
@csrf_exempt
@login_not_required
def verify(request: HttpRequest, token: str) -> HttpResponse:
    context: dict[str, Any] = {}
    status = 200
    try:
        verification.admit(request)
        context["confirmation"] = verification.confirm(token)
        if request.method == "POST":
            if not isinstance(file := request.FILES.get("file"), UploadedFile):
                raise Invalid({"file": Phrase("Choose the PDF that you were given.")})
            context["confirmation"] = verification.confirm(token, file)
    except NotFound:
        context["problem"], status = Phrase("No certificate has this address. Check it, letter by letter."), 404
    except (Invalid, TooManyCalls) as problem:
        context["problem"], status = problem, status_of(problem)
    response = render(request, "certificates/verify.html", context, status=status)
    response["X-Robots-Tag"] = "noindex"
    if status == 429:
        response["Retry-After"] = "60"
    return response
