from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Assessments(AppConfig):
    name, verbose_name = "registry.assessments", _("Assessments")
