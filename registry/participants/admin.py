from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from phrases import Problem
from registry.documents import punctuated
from registry.kit.admin import RecordAdmin, ServiceAdmin, ServiceAdminForm, site
from registry.kit.forms import add_problem
from registry.kit.http import user_of
from registry.notifications import access_letters
from registry.participants.forms import ReasonForm, functions_field, methodology_field
from registry.participants.models import IssuerGrant, Mandate, Participant, Portfolio, RestrictedHolder, Token, User
from registry.participants.services import credentials, directory, portfolios
from tabular.cells import fold


class DocumentForm(ServiceAdminForm):
    def clean_document(self) -> str:
        return "".join(filter(str.isalnum, self.cleaned_data["document"])).upper()


class DirectoryAdmin(ServiceAdmin):
    form = DocumentForm
    search_fields = ["name", "document"]

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        """Ignore case, accents and punctuation, as the other lists do. These tables are short enough to read whole."""
        words = [fold(word) for word in search_term.split()]
        if not words:
            return queryset, False
        texts = {pk: " ".join(map(fold, row)) for pk, *row in queryset.values_list("pk", *self.search_fields)}
        return queryset.filter(pk__in=[pk for pk, text in texts.items() if all(word in text for word in words)]), False

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        # Room for the punctuation, which is not stored.
        room = {"max_length": 18} if db_field.name == "document" else {}
        return super().formfield_for_dbfield(db_field, request, **kwargs, **room)

    @admin.display(description=_("CPF or CNPJ"), ordering="document")
    def punctuated_document(self, record: Participant | IssuerGrant | RestrictedHolder) -> str:
        return punctuated(record.document)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if not change:
            directory.add(by=user_of(request), record=obj)
        elif values := {name: getattr(obj, name) for name in form.changed_data if hasattr(obj, name)}:
            directory.amend(by=user_of(request), record=obj, values=values)


def measure_action(measure: directory.Measure, label: Any, effect: Any) -> Any:
    """An action that says what it will do, and asks why."""

    def action(model_admin: Any, request: HttpRequest, participants: QuerySet[Participant]) -> HttpResponse | None:
        form = ReasonForm(request.POST if "reason" in request.POST else None)
        if form.is_valid():
            try:
                with transaction.atomic():
                    for each in participants:
                        directory.take_measure(
                            by=user_of(request), participant_id=each.pk, measure=measure, **form.cleaned_data
                        )
            except Problem as problem:
                add_problem(form, problem)
            else:
                messages.success(request, _("Done, and recorded in the journal."))
                return None
        context = {"title": label, "effect": effect, "participants": participants, "form": form}
        return render(request, "admin/measure.html", site.each_context(request) | context)

    action.__name__ = measure.action.removeprefix("participant.")
    return admin.action(description=label)(action)


@admin.register(Participant, site=site)
class ParticipantAdmin(DirectoryAdmin):
    list_display = ["name", "punctuated_document", "kind", "status", "is_connected"]
    list_filter = ["kind", "status", "is_connected"]
    fields = ["name", "document", "kind", "status", "is_connected", "requires_second_user"]
    readonly_fields = ["status", "is_connected", "requires_second_user"]
    fixed_fields = ("document", "kind")
    actions = [
        measure_action(directory.ADMIT, _("Admit"), _("Its users can sign in. It operates once it is connected.")),
        measure_action(directory.CONNECT, _("Activate the operational connection"), _("It can make requests.")),
        measure_action(directory.DISCONNECT, _("Deactivate the operational connection"), _("It can read and refuse.")),
        measure_action(
            directory.SUSPEND,
            _("Suspend"),
            _("It can only read and refuse. Its pending requests will fail, unless it is reinstated first."),
        ),
        measure_action(directory.REINSTATE, _("Reinstate"), _("The suspension ends.")),
        measure_action(
            directory.EXCLUDE,
            _("Exclude"),
            _("Its users and tokens lose all access at once. Its records remain. This cannot be undone."),
        ),
    ]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        # The registry's own record is made without a CNPJ, and is given one here.
        lacks_document = obj and not Participant.objects.get(pk=obj.pk).document
        return tuple(
            name for name in super().get_readonly_fields(request, obj) if name != "document" or not lacks_document
        )


class UserForm(ServiceAdminForm):
    new_password = forms.CharField(
        label=_("New password"),
        required=False,
        strip=False,
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=_(
            "Leave it empty to change nothing. A new user with an email address is then invited to choose one."
        ),
    )


@admin.register(User, site=site)
class UserAdmin(DirectoryAdmin):
    form: Any = UserForm
    list_display = ["username", "name", "participant", "role", "is_active", "second_factor_since", "last_login"]
    list_filter = ["role", "is_active", "participant"]
    search_fields = ["username", "name", "email"]
    fields = ["username", "name", "email", "participant", "role", "is_manager", "is_active", "new_password", "access"]
    readonly_fields = ["access"]
    fixed_fields = ("participant",)

    @admin.display(description=_("Access"))
    def access(self, user: User) -> str:
        if user._state.adding:
            return "—"
        link = reverse("access:user", args=[user.pk])
        return format_html('<a href="{}">{}</a>', link, _("Password link, second factor and tokens"))

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        if not change:
            obj.set_unusable_password()
        super().save_model(request, obj, form, change)
        if password := form.cleaned_data["new_password"]:
            credentials.set_password(by=user_of(request), user=obj, password=password)
        elif not change and obj.email and obj.is_active:
            access_letters.send_link(by=user_of(request), user_id=obj.pk)


@admin.register(IssuerGrant, site=site)
class IssuerGrantAdmin(DirectoryAdmin):
    list_display = ["name", "punctuated_document", "agent", "is_active"]
    fixed_fields = ("agent", "document")


@admin.register(RestrictedHolder, site=site)
class RestrictedHolderAdmin(DirectoryAdmin):
    list_display = ["name", "punctuated_document", "cause", "is_active"]
    fixed_fields = ("document",)


@admin.register(Portfolio, site=site)
class PortfolioAdmin(DirectoryAdmin):
    list_display = ["name", "agent", "methodology", "opened_at"]
    list_filter = ["agent"]
    search_fields = ["name"]
    fixed_fields = ("agent", "methodology")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "methodology":
            return methodology_field()
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def save_model(self, request: HttpRequest, obj: Portfolio, form: Any, change: bool) -> None:
        if change:
            super().save_model(request, obj, form, change)
        else:
            obj.pk = portfolios.open_portfolio(by=user_of(request), **form.cleaned_data).pk


def revoking_action(revoke: Any) -> Any:
    @admin.action(description=_("Revoke"))
    def revoke_selected(model_admin: Any, request: HttpRequest, records: QuerySet[Any]) -> None:
        with transaction.atomic():
            for each in records.filter(revoked_at=None):
                revoke(user_of(request), each.pk)
        messages.success(request, _("Done, and recorded in the journal."))

    return revoke_selected


class MandateForm(ServiceAdminForm):
    functions = functions_field()


@admin.register(Mandate, site=site)
class MandateAdmin(ServiceAdmin):
    form = MandateForm
    list_display = ["portfolio", "provider", "functions", "granted_at", "revoked_at"]
    list_select_related = ["portfolio__agent", "provider"]
    list_filter = [("revoked_at", admin.EmptyFieldListFilter), "provider"]
    actions = [revoking_action(lambda by, pk: portfolios.revoke_mandate(by=by, mandate_id=pk))]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Mandate, form: Any, change: bool) -> None:
        obj.pk = portfolios.grant_mandate(
            by=user_of(request),
            portfolio_id=obj.portfolio_id,
            provider_document=obj.provider.document,
            functions=obj.functions,
        ).pk


@admin.register(Token, site=site)
class TokenAdmin(RecordAdmin):
    list_display = ["name", "hint", "user", "scope", "created_at", "expires_at", "last_used_at", "revoked_at"]
    actions = [revoking_action(lambda by, pk: credentials.revoke_token(by=by, token_id=pk))]
