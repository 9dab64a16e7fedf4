from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Dashboards(AppConfig):
    name, verbose_name = "registry.dashboard", _("Dashboards")
