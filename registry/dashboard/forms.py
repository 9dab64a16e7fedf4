from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from pricing.calendars import FIRST_DAY
from registry.dashboard.periods import DEFAULT_DAYS, Period
from registry.dashboard.sources import Viewpoint
from registry.kit.forms import DateField, UserForm
from registry.participants.models import Portfolio


class ViewpointForm(UserForm):
    since = DateField(label=_("From"), required=False)
    until = DateField(label=_("Until"), required=False)
    portfolio = forms.ModelChoiceField(
        Portfolio.objects.none(), label=_("Portfolio"), empty_label=_("All"), required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["portfolio"]
        field.queryset = Portfolio.objects.visible_to(self.user).select_related("agent")
        field.label_from_instance = lambda each: each.name if each.agent_id == self.user.participant_id else each

    def clean(self) -> None:
        usual = Period.of_days(DEFAULT_DAYS, self.cleaned_data.get("until"))
        self.period = Period(self.cleaned_data.get("since") or max(usual.since, FIRST_DAY), usual.until)
        if not self.errors and self.period.since > self.period.until:
            self.add_error("since", str(Phrase("The period cannot begin after it ends.")))

    @property
    def viewpoint(self) -> Viewpoint:
        """Once the form is valid."""
        portfolio = self.cleaned_data["portfolio"]
        return Viewpoint(self.user, self.period, portfolio and portfolio.pk)
