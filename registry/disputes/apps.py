from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Disputes(AppConfig):
    name, verbose_name = "registry.disputes", _("Disputes")
