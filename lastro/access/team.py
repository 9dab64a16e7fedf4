"""The screens on which a manager keeps the institution's users."""

from typing import Any, ClassVar
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from registry.kit.forms import F, ServiceForm
from registry.kit.http import user_of
from registry.notifications import access_letters
from registry.participants.forms import ReasonForm
from registry.participants.models import Colleagues, Role, Token, User
from registry.participants.models.users import ROLES_BY_KIND
from registry.participants.services import team

_MANAGER = User._meta.get_field("is_manager")


class ColleagueForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=150)
    email = forms.CharField(label=_("Email"), widget=forms.EmailInput)
    role = forms.ChoiceField(label=_("Role"), widget=forms.RadioSelect)
    is_manager = forms.BooleanField(label=capfirst(_MANAGER.verbose_name), help_text=_MANAGER.help_text, required=False)

    def __init__(self, *args: Any, kind: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        role: Any = self.fields["role"]
        role.choices = [(each.value, each.label) for each in ROLES_BY_KIND[kind]]


class InvitationForm(ColleagueForm):
    username = forms.CharField(label=_("Username"), max_length=150, widget=forms.TextInput({"autocomplete": "off"}))
    field_order = ["name", "email", "username"]


def user_list(request: HttpRequest) -> HttpResponse:
    team.require_manager(user := user_of(request))
    users = Colleagues(User).visible_to(user).filter(participant=user.participant).select_related("participant")
    tokens = Token.objects.in_force().filter(user__in=users).select_related("user")
    context = {"users": users.order_by("-is_active", "name"), "tokens": tokens.order_by("expires_at")}
    return render(request, "account/users.html", context)


class ManagersForm(ServiceForm[F]):
    roles: ClassVar[tuple[Role, ...]] = (Role.AGENT, Role.PROVIDER, Role.OPERATOR)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        team.require_manager(self.user)
        return super().dispatch(request, *args, **kwargs)

    @cached_property
    def colleague(self) -> User:
        return Colleagues(User).get_for(self.user, self.kwargs["pk"])


class Invite(ManagersForm[InvitationForm]):
    template_name = "account/invite.html"
    form_class = InvitationForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"kind": self.user.participant.kind}

    def perform(self, data: dict[str, Any]) -> str:
        user = access_letters.invite(by=self.user, **data)
        messages.success(self.request, gettext("A link is on its way to %(email)s.") % {"email": user.email})
        return reverse("access:users")


class Colleague(ManagersForm[ColleagueForm]):
    template_name = "account/user.html"
    form_class = ColleagueForm

    def get_form_kwargs(self) -> dict[str, Any]:
        initial = {name: getattr(self.colleague, name) for name in ColleagueForm.base_fields}
        return super().get_form_kwargs() | {"kind": self.colleague.participant.kind, "initial": initial}

    def get_form(self, form_class: type[ColleagueForm] | None = None) -> ColleagueForm:
        form = super().get_form()
        email = form.fields["email"]
        email.required = False
        if not (self.colleague.is_invited or self.user.is_staff):
            email.disabled, email.help_text = True, gettext("Only the registry’s operator can change it.")
        return form

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        tokens = self.colleague.tokens.order_by("-revoked_at", "-created_at")
        return super().get_context_data(colleague=self.colleague, tokens=tokens, **context)

    def perform(self, data: dict[str, Any]) -> str:
        team.change(by=self.user, user_id=self.colleague.pk, **data)
        messages.success(self.request, gettext("Done, and recorded in the journal."))
        return self.request.path


@require_POST
def set_active(request: HttpRequest, pk: UUID, is_active: bool) -> HttpResponse:
    team.change(by=user_of(request), user_id=pk, is_active=is_active)
    messages.success(request, gettext("Done, and recorded in the journal."))
    return redirect("access:user", pk)


@require_POST
def send_link(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = access_letters.send_link(by=user_of(request), user_id=pk)
    messages.success(request, gettext("A link is on its way to %(email)s.") % {"email": user.email})
    return redirect("access:user", pk)


class ResetSecondFactor(ManagersForm[ReasonForm]):
    template_name = "kit/step.html"
    form_class = ReasonForm

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(
            heading=gettext("Reset the second factor"),
            subject=self.colleague,
            effect=gettext(
                "First make sure of who is asking. The user is signed out and told by email. Whoever has the password "
                "can then set up a new app."
            ),
            back=reverse("access:user", args=[self.colleague.pk]),
            **context,
        )

    def perform(self, data: dict[str, Any]) -> str:
        access_letters.reset_second_factor(by=self.user, user_id=self.colleague.pk, **data)
        messages.success(self.request, gettext("Done, and recorded in the journal."))
        return reverse("access:user", args=[self.colleague.pk])


class SecondUserForm(forms.Form):
    #: What the page offered, so that a stale page cannot undo a colleague's choice.
    required = forms.TypedChoiceField(
        choices=[("yes", "yes"), ("no", "no")], coerce=lambda text: text == "yes", widget=forms.HiddenInput
    )
    reason = forms.CharField(label=_("Reason"), required=False, widget=forms.Textarea({"rows": 3, "autofocus": True}))


class SecondUser(ManagersForm[SecondUserForm]):
    template_name = "kit/step.html"
    form_class = SecondUserForm
    roles = (Role.AGENT,)

    def get_initial(self) -> dict[str, Any]:
        return {"required": "no" if self.user.participant.requires_second_user else "yes"}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        if self.user.participant.requires_second_user:
            heading = gettext("Stop requiring a second user")
            effect = gettext("What your users request will take effect at once. Your colleagues are told by email.")
        else:
            heading = gettext("Require a second user")
            effect = gettext("What one of your users requests will wait until another of them authorizes it.")
        back = reverse("access:users")
        return super().get_context_data(heading=heading, subject="", effect=effect, back=back, **context)

    def perform(self, data: dict[str, Any]) -> str:
        access_letters.set_second_user(by=self.user, **data)
        messages.success(self.request, gettext("Done, and recorded in the journal."))
        return reverse("access:users")
