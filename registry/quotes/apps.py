from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Quotes(AppConfig):
    name, verbose_name = "registry.quotes", _("Quotes")
