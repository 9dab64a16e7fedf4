"""Forms gather what was typed. The rules are the services', and their refusals come back at the right field."""

from datetime import date
from typing import Any, ClassVar, TypeVar
from uuid import uuid4

from django import forms
from django.forms.renderers import TemplatesSetting
from django.http import HttpResponse, HttpResponseRedirect
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from phrases import Phrase, Problem, formats
from pricing.calendars import FIRST_DAY, LAST_DAY
from registry.errors import NotFound
from registry.kit.http import user_of
from registry.kit.once import fingerprint, once
from registry.participants.access import require_role
from registry.participants.models import Function, Portfolio, Role, User
from tabular.cells import TYPED
from tabular.dates import Day

F = TypeVar("F", bound=forms.Form)


class Renderer(TemplatesSetting):
    form_template_name = "kit/form.html"
    field_template_name = "kit/field.html"


def date_input() -> forms.TextInput:
    # Text, because a browser's date field cannot be pasted into, and follows the browser's order of day and month.
    return forms.TextInput({"placeholder": _("dd/mm/yyyy"), "autocomplete": "off", "data-date": True, "size": 10})


class DateField(forms.Field):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"widget": date_input(), **options})

    def to_python(self, value: Any) -> date | None:
        if value in self.empty_values:
            return None
        try:
            day = Day().read(str(value).strip(), TYPED)
        except Problem as problem:
            raise forms.ValidationError(str(problem)) from None
        if not FIRST_DAY <= day <= LAST_DAY:
            message = Phrase("The date must be from %(first)s to %(last)s.", first=FIRST_DAY, last=LAST_DAY)
            raise forms.ValidationError(str(message))
        return day

    def prepare_value(self, value: Any) -> Any:
        return formats.day(value) if isinstance(value, date) else value


class UserForm(forms.Form):
    """A form that knows who fills it in."""

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user


class RegisteringForm(UserForm):
    """A form for one of the portfolios in which the user may register."""

    portfolio = forms.ModelChoiceField(Portfolio.objects.none(), label=_("Portfolio"), empty_label=_("Choose…"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.portfolios = Portfolio.objects.open_to(self.user, Function.REGISTER).select_related("agent")
        field: Any = self.fields["portfolio"]
        field.queryset = self.portfolios
        field.label_from_instance = lambda each: f"{each} ({each.get_methodology_display()})"
        if len(self.portfolios) == 1:
            field.initial = self.portfolios[0]


def add_problem(form: forms.BaseForm, problem: Problem) -> None:
    for name, message in problem.errors.items():
        form.add_error(name if name in form.fields else None, str(message))
    if not problem.errors:
        form.add_error(None, str(problem.message))


class ServiceForm(FormView[F]):
    """A page whose form calls a service. However often the same page is sent, the service runs once."""

    roles: ClassVar[tuple[Role, ...]]

    def perform(self, data: dict[str, Any]) -> str:
        """Call the service, and return the address to go on to."""
        raise NotImplementedError

    @property
    def user(self) -> User:
        return user_of(self.request)

    def get_form(self, form_class: type[F] | None = None) -> F:
        require_role(self.user, *self.roles)
        extra: dict[str, Any] = {"user": self.user} if issubclass(self.get_form_class(), UserForm) else {}
        return self.get_form_class()(**self.get_form_kwargs(), **extra)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(once=uuid4(), **context)

    def form_valid(self, form: F) -> HttpResponse:
        # The content is part of the key: going Back, changing a field and sending again is a new request.
        key = fingerprint(self.request.POST.get("once") or uuid4(), self.request.path, form.cleaned_data)
        try:
            return HttpResponseRedirect(once(self.user, key, key, lambda: self.perform(form.cleaned_data)))
        except NotFound:
            raise
        except Problem as problem:
            add_problem(form, problem)
            return self.form_invalid(form)
