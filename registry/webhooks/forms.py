from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from registry.kit.layouts import LayoutForm
from registry.participants.models import Participant
from registry.webhooks import allowances, catalogue


class WebhookForm(forms.Form):
    name = forms.CharField(label=_("Name"), help_text=_("The system that will receive the events."))
    url = forms.CharField(
        label="URL",
        help_text=_("A public https:// address, or one in a private network that the operator has allowed."),
        widget=forms.TextInput({"inputmode": "url", "autocomplete": "off"}),
    )
    # The service asks for one, in better words than "required".
    events = forms.MultipleChoiceField(
        choices=[(each, each) for each in (*catalogue.WHOLE_TOPICS, *catalogue.TYPES)], required=False
    )


class AllowanceForm(LayoutForm):
    def __init__(self, **options: Any) -> None:
        hints = {"network": _("As narrow as will do, such as 10.20.0.7 or 10.20.0.0/24."), "port": _("Empty for any.")}
        super().__init__(layout=allowances.FIELDS, hints=hints, **options)
        participants = Participant.objects.filter(status__in=Participant.WITH_ACCESS).values_list("pk", "name")
        self.fields["participant"].widget = forms.Select(choices=[("", _("Choose…")), *participants])
