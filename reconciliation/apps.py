from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Reconciliation(AppConfig):
    name, verbose_name = "reconciliation", _("Reconciliation")

    def ready(self) -> None:
        from reconciliation.news import ACTIONS, SETBACKS, news_of, news_of_setbacks
        from registry.notifications.news import LISTENERS

        LISTENERS[news_of] = ACTIONS
        LISTENERS[news_of_setbacks] = SETBACKS
