"""Forms gather what was typed. The rules are the services', and their refusals come back at the right field."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, TypeVar
from uuid import uuid4

from django import forms
from django.contrib import messages
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from phrases import Phrase, Problem, formats
from pricing.calendars import FIRST_DAY, LAST_DAY
from registry.errors import NotFound
from registry.kit import kept_files, stale
from registry.kit.http import user_of
from registry.kit.once import fingerprint, once
from registry.participants.access import require_role
from registry.participants.models import Function, Portfolio, Role, User
from tabular.cells import TYPED
from tabular.dates import Day

F = TypeVar("F", bound=forms.Form)
ALREADY_SENT = _("This form had already been sent. It was carried out once.")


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


def submission_key(request: HttpRequest) -> str:
    """Return what a repeat of this POST has in common with it. A page sent again with a change is a new request."""
    typed = {name: values for name, values in request.POST.lists() if name != "csrfmiddlewaretoken"}
    return fingerprint(request.POST.get("once") or uuid4(), request.get_full_path(), typed, request.FILES)


class _Returned(Exception):
    """Rolls back the attempt, and takes the form back to the user."""

    def __init__(self, form: forms.BaseForm) -> None:
        self.form = form


class _Unconfirmed(Exception):
    """The user has not yet seen the warnings."""


class ServiceForm(FormView[F]):
    """A page whose form calls a service. Its template includes `kit/form_state.html`.

    However often the same page is sent, the service runs once. A form that comes back keeps its files. One whose
    initial values have changed since it was opened comes back with the new ones.
    """

    roles: ClassVar[tuple[Role, ...]]
    warnings: Iterable[str] = ()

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

    def get_form_kwargs(self) -> dict[str, Any]:
        kwargs = super().get_form_kwargs()
        return kwargs | {"files": self._files} if kwargs.get("files") is not None else kwargs

    @cached_property
    def _files(self) -> Any:
        return kept_files.files_of(self.request)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        context = super().get_context_data(once=uuid4(), warnings=self.warnings, **context)
        opened = self.request.POST.get(stale.OPENED) or stale.snapshot(context["form"], self.stored_values())
        return context | {"opened": opened, "warned": fingerprint(self.warnings) if self.warnings else ""}

    def stored_values(self) -> Any:
        """Return the values, by field, that must not change while the form is open."""
        return self.get_form_kwargs()["initial"]

    def confirm(self, warnings: Iterable[object]) -> None:
        """Call this in `perform`. Unless the user has seen these warnings, all is undone and the form shows them."""
        self.warnings = list(dict.fromkeys(map(str, warnings)))
        if self.warnings and self.request.POST.get("warned") != fingerprint(self.warnings):
            raise _Unconfirmed

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require_role(self.user, *self.roles)
        key, self._is_repeat = submission_key(request), True
        try:
            # The receipt comes first: to a second click, the first one's work would look like someone else's change.
            destination = once(self.user, key, key, self._submit)
        except _Returned as returned:
            kept_files.keep(request, returned.form)
            return self.form_invalid(returned.form)  # type: ignore[arg-type]
        if self._is_repeat:
            messages.info(request, ALREADY_SENT)
        return HttpResponseRedirect(destination)

    def _submit(self) -> str:
        self._is_repeat = False
        form = self.get_form()
        if merged := stale.merge(form, self.stored_values(), self.request.POST):
            self.request.POST = merged.data  # type: ignore[assignment]
            form = self.get_form()
            form.add_error(None, str(merged.notice))
        if form.is_valid():
            try:
                return self.perform(form.cleaned_data)
            except NotFound:
                raise
            except Problem as problem:
                add_problem(form, problem)
            except _Unconfirmed:
                pass
        raise _Returned(form)
