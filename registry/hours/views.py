from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from registry.hours.models import Circular
from registry.hours.services import revoke_circular
from registry.hours.timetable import Timetable
from registry.kit.forms import DateField, ServiceForm
from registry.kit.http import user_of
from registry.participants.models import Role
from registry.requests.services.deadlines import issue_circular


class HourField(forms.TimeField):
    """It also takes 8, 8h and 8h30, and 24:00 for the end of the day."""

    input_formats = ["%H:%M", "%H:%M:%S", "%Hh%M", "%Hh%Mmin", "%Hh", "%H"]

    def to_python(self, value: Any) -> Any:
        text = str(value or "").lower().replace(" ", "")
        return super().to_python("00:00" if text in ("24", "24h", "24h00", "24:00") else text)


class CircularForm(forms.Form):
    subject = forms.CharField(label=_("Subject"), max_length=200)
    kind = forms.ChoiceField(label=_("Effect"), choices=Circular.Kind.choices, widget=forms.RadioSelect)
    first_day = DateField(label=_("First day"))
    last_day = DateField(
        label=_("Last day"), required=False, help_text=_("If empty, a closure lasts one day, and hours until revoked.")
    )
    opens = HourField(label=_("Opens at"), required=False, widget=forms.TextInput({"placeholder": "08:00"}))
    closes = HourField(
        label=_("Closes at"),
        required=False,
        widget=forms.TextInput({"placeholder": "19:00"}),
        help_text=_("00:00 is the end of the day."),
    )


def timetable(request: HttpRequest) -> HttpResponse:
    days = Timetable.load().coming_days()
    return render(request, "hours/timetable.html", {"days": days, "circulars": Circular.objects.order_by("-issued_at")})


class IssueCircular(ServiceForm[CircularForm]):
    template_name = "hours/issue.html"
    form_class = CircularForm
    roles = (Role.OPERATOR,)

    def perform(self, data: dict[str, Any]) -> str:
        circular = issue_circular(by=self.user, **data)
        messages.success(self.request, _("Circular %(number)s is issued.") % {"number": circular.number})
        return reverse("hours:timetable")


@require_POST
def revoke(request: HttpRequest, pk: UUID) -> HttpResponse:
    circular = revoke_circular(by=user_of(request), circular_id=pk)
    messages.success(request, _("Circular %(number)s is revoked.") % {"number": circular.number})
    return redirect("hours:timetable")
