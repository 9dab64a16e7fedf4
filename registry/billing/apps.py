from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Billing(AppConfig):
    name, verbose_name = "registry.billing", _("Billing")
