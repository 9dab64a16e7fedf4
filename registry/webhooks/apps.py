from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Webhooks(AppConfig):
    name, verbose_name = "registry.webhooks", _("Webhooks")
