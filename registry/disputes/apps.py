from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Disputes(AppConfig):
    name, verbose_name = "registry.disputes", _("Disputes")

    def ready(self) -> None:
        from registry.disputes.news import ACTIONS, news_of
        from registry.notifications.news import LISTENERS

        LISTENERS[news_of] = ACTIONS
