"""The page on which any change to a registered asset is asked for. Each change's own page is a few lines on this."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from phrases import Invalid, Phrase, Problem
from registry.assets.models import Asset
from registry.errors import NotFound
from registry.kit.forms import ServiceForm
from registry.kit.layouts import LayoutForm, as_typed
from registry.liens.models import Lien, with_encumbered
from registry.participants.models import Role
from registry.requests.commands import ON_A_LIEN, Type
from registry.requests.models import Request
from registry.requests.services.changes import rehearse, request_changes
from tabular.fields import REQUIRED, Field


def order_file_field() -> forms.FileField:
    return forms.FileField(label=_("The order"), help_text=_("A PDF or a scan, up to 20 MB."))


def whereabouts(pending: Request) -> str:
    if pending.is_forwarded:
        return _("It is now for the receiving agent to accept this.")
    return _("A second user must authorize it.") if pending.awaits_second_user else _("The request is with the agent.")


def warnings_of(requests: Sequence[Request]) -> list[str]:
    """Return each warning once. One that is not about every request names the assets that it is about."""
    assets = defaultdict(list)
    for request in requests:
        for warning in request.warnings:
            assets[str(warning)].append(request.identifier)
    return [text if len(names) == len(requests) else f"{', '.join(names)}: {text}" for text, names in assets.items()]


class Ask(ServiceForm[LayoutForm]):
    """About the assets in `?asset=`, or the liens in `?lien=`."""

    template_name = "requests/ask.html"
    form_class: type[LayoutForm] = LayoutForm
    roles: ClassVar[tuple[Role, ...]] = (Role.AGENT, Role.PROVIDER)

    kind: ClassVar[Type]
    heading: ClassVar[Any]
    #: What it will do.
    effect: ClassVar[Any]
    hints: ClassVar[Mapping[str, Any]] = {}
    needed: ClassVar[tuple[str, ...]] = ()
    takes_several: ClassVar[bool] = False
    #: Whether a provider's request takes effect without the agent.
    is_immediate: ClassVar[bool] = False

    #: For another page that leads here: what the form opens with, its own warnings, and what to do with the request.
    prefill: Mapping[str, object] = {}
    doubts: Callable[[Request], list[Phrase]] | None = None
    then: Callable[[Request], str] | None = None

    def layout(self) -> Sequence[Field]:
        raise NotImplementedError

    def present(self) -> Mapping[str, object]:
        """What the form opens with, as it is stored."""
        return {}

    def data_for(self, subject: Any, typed: Mapping[str, Any]) -> dict[str, Any]:
        return dict(typed)

    @cached_property
    def subjects(self) -> list[Any]:
        on_lien = self.kind in ON_A_LIEN
        try:
            ids = {UUID(each) for each in self.request.GET.getlist("lien" if on_lien else "asset")}
        except ValueError:
            raise NotFound from None
        if not ids:
            raise Problem("nothing_selected", Phrase("Select at least one row first."))
        found: list[Any]
        if on_lien:
            found = list(Lien.objects.visible_to(self.user).filter(pk__in=ids).ranked().select_related("asset"))
        else:
            found = list(with_encumbered(Asset.objects.visible_to(self.user).filter(pk__in=ids)))
        if len(found) < len(ids) or (len(ids) > 1 and not self.takes_several):
            raise NotFound
        return sorted(found, key=str)

    @property
    def only(self) -> Any:
        return self.subjects[0] if len(self.subjects) == 1 else None

    @property
    def back(self) -> str:
        section = "liens" if self.kind in ON_A_LIEN else "assets"
        return reverse(f"{section}:detail", args=[self.only.pk]) if self.only else reverse(f"{section}:list")

    def get_form_kwargs(self) -> dict[str, Any]:
        layout, present = self.layout(), {**self.present(), **self.prefill}
        initial = {each.name: as_typed(each, present.get(each.name)) for each in layout}
        if self.only:
            initial["revision"] = str(self.only.revision)
        own = {"layout": layout, "needed": self.needed, "hints": self.hints, "initial": initial}
        return super().get_form_kwargs() | own

    def get_form(self, form_class: type[LayoutForm] | None = None) -> LayoutForm:
        form = super().get_form()
        if self.only:
            # Without it, a page left open would undo what a colleague has changed since.
            form.fields["revision"] = forms.CharField(widget=forms.HiddenInput, required=False)
        if "amount" in form.fields:
            form.fields["amount"].required = True
        if "case_number" in form.fields:
            form.fields["case_number"].required = True
            form.fields["file"] = order_file_field()
        return form

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(on_lien=self.kind in ON_A_LIEN, subjects=self.subjects, **context)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.preview() if "preview" in request.GET else super().post(request, *args, **kwargs)

    def typed_so_far(self) -> dict[str, Any]:
        return {name: self.request.POST.get(name, "") for name in self.get_form().fields}

    def preview(self) -> HttpResponse:
        subject, context = self.subjects[0], dict[str, Any]()
        try:
            typed = self.typed_so_far()
            # To a program an empty amount means all of it. To a person it means that the form is not filled in yet.
            if "amount" in typed and not typed["amount"].strip():
                raise Invalid({"amount": REQUIRED})
            data = self.data_for(subject, typed)
            context["command"] = rehearse(
                by=self.user, kind=self.kind, subject_id=subject.pk, data=data, channel=Request.Channel.FORM
            )
        except Problem as problem:
            # Fields that are not filled in yet are no news.
            context["problem"] = None if isinstance(problem, Invalid) or problem.code == "order_required" else problem
        return render(self.request, "requests/ask.html#preview", context)

    def perform(self, data: dict[str, Any]) -> str:
        subjects = {each.pk: self.data_for(each, data) for each in self.subjects}
        first, *others = made = request_changes(
            by=self.user, kind=self.kind, subjects=subjects, channel=Request.Channel.FORM, file=data.get("file")
        )
        self.confirm([*warnings_of(made), *(self.doubts(first) if self.doubts else ())])
        messages.success(self.request, whereabouts(first) if first.is_pending else _("It is on record."))
        if self.then:
            return self.then(first)
        if others:
            return f"{reverse('requests:list')}?file={first.batch}"
        return (
            reverse("requests:detail", args=[first.pk]) if first.is_pending or first.command.settlement else self.back
        )
