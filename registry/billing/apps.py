from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Billing(AppConfig):
    name, verbose_name = "registry.billing", _("Billing")

    def ready(self) -> None:
        from registry.billing.news import ACTIONS, news_of
        from registry.notifications.news import LISTENERS

        LISTENERS[news_of] = ACTIONS
