from typing import Any

from django import forms
from django.contrib.auth import forms as auth
from django.utils.translation import gettext_lazy as _

from pricing import Methodology
from registry.participants.models import Function, Token, User
from registry.participants.services import credentials


def methodology_field() -> forms.ChoiceField:
    """With no default, and with what sets each one apart: the choice changes every figure."""
    return forms.ChoiceField(
        label=_("Methodology"),
        choices=lambda: [(each.value, f"{each.label}: {each.rules.summary}") for each in Methodology],
        widget=forms.RadioSelect,
        help_text=_("It values the assets that name none of their own, and cannot be changed later."),
    )


def functions_field() -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=_("Functions"), choices=Function.choices, widget=forms.CheckboxSelectMultiple
    )


class PortfolioForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    methodology = methodology_field()


class MandateForm(forms.Form):
    provider_document = forms.CharField(label=_("Provider’s CNPJ"))
    functions = functions_field()


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("The system that will use it, for instance."))
    scope = forms.ChoiceField(label=_("Scope"), choices=Token.Scope, initial=Token.Scope.READ_WRITE, required=False)
    days = forms.IntegerField(label=_("Days until it expires"), initial=credentials.USUAL_TOKEN_DAYS, required=False)

    def clean(self) -> dict[str, Any]:
        # What is left empty takes the usual value.
        return {
            name: self.fields[name].initial if value in ("", None) else value
            for name, value in self.cleaned_data.items()
        }


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea({"rows": 3, "autofocus": True}))


class PasswordChangeForm(auth.PasswordChangeForm):
    def save(self, commit: bool = True) -> Any:
        assert isinstance(self.user, User)
        self.user = credentials.set_password(by=self.user, user=self.user, password=self.cleaned_data["new_password1"])
        return self.user
