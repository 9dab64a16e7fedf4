"""An admin that writes only through services."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from phrases import Problem
from registry.kit import stale
from registry.kit.forms import add_problem
from registry.kit.http import local_url
from registry.searching import containing


class Site(admin.AdminSite):
    site_header = _("Lastro administration")
    site_title = "Lastro"
    index_title = _("Participants and records")

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is one sign-in page."""
        destination = local_url(request, request.GET.get("next"), "/admin/")
        if not request.user.is_authenticated:
            return redirect_to_login(destination)
        if not self.has_permission(request):
            raise PermissionDenied
        return redirect(destination)

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        """Django's own page would leave no entry in the journal."""
        return redirect("account:password")


# Our own site, so that no library adds itself: django-q2's pages would let a user schedule any function.
site = Site()
site.disable_action("delete_selected")


class RecordAdmin(admin.ModelAdmin[Any]):
    """Read-only."""

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        """Search a record that has `search_text` as the other lists do."""
        if not hasattr(self.model, "search_text"):
            return super().get_search_results(request, queryset, search_term)
        return queryset.filter(*(containing(self.model, word) for word in search_term.split())), False

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ServiceAdminForm(forms.ModelForm[Any]):
    """It does not overwrite what changed after it was opened."""

    @cached_property
    def opened_with(self) -> str:
        return self.data.get(stale.OPENED) or stale.snapshot(self, self._stored())

    def _stored(self) -> dict[str, Any]:
        return {name: value for name, value in self.initial.items() if name in self.fields}

    def full_clean(self) -> None:
        merged = stale.merge(self, self._stored(), self.data) if self.is_bound else None  # type: ignore[arg-type]
        if merged:
            self.data = merged.data
        super().full_clean()
        if merged:
            self.add_error(None, str(merged.notice))


class ServiceAdmin(admin.ModelAdmin[Any]):
    """Its `save_model` calls a service, whose refusal returns to the form. Nothing is ever deleted."""

    form = ServiceAdminForm

    #: Given at creation, and never changed.
    fixed_fields: tuple[str, ...] = ()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return (*self.readonly_fields, *(self.fixed_fields if obj else ()))

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except Problem as problem:
            # The attempt has been rolled back. Go round again, with a form that now fails.
            request.META["lastro.problem"] = problem
            return super().changeform_view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form_class: Any = super().get_form(request, *args, **kwargs)
        if problem := request.META.get("lastro.problem"):
            form_class.clean = _failing_with(problem)
        return form_class


def _failing_with(problem: Problem) -> Callable[[forms.BaseForm], None]:
    return lambda form: add_problem(form, problem)
