from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Certificates(AppConfig):
    name, verbose_name = "certificates", _("Certificates")
