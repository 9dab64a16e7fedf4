from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Webhooks(AppConfig):
    name, verbose_name = "registry.webhooks", _("Webhooks")

    def ready(self) -> None:
        from registry.notifications.news import LISTENERS
        from registry.webhooks.news import ACTIONS, news_of

        LISTENERS[news_of] = ACTIONS
