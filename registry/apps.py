"""The apps' names, as the admin shows them."""

from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Journal(AppConfig):
    name, verbose_name = "registry.journal", _("Journal")

    def ready(self) -> None:
        import_module("registry.journal.lookups")


class Participants(AppConfig):
    name, verbose_name = "registry.participants", _("Participants")


class Hours(AppConfig):
    name, verbose_name = "registry.hours", _("Opening hours")


class Market(AppConfig):
    name, verbose_name = "registry.market", _("Rates")


class Assets(AppConfig):
    name, verbose_name = "registry.assets", _("Assets")


class Liens(AppConfig):
    name, verbose_name = "registry.liens", _("Liens")


class Requests(AppConfig):
    name, verbose_name = "registry.requests", _("Requests")

    def ready(self) -> None:
        from registry.participants.services.portfolios import mandate_changing
        from registry.quotes.services import agent_needed
        from registry.requests.services.asking import request_update
        from registry.requests.services.mandates import fail_unauthorized

        mandate_changing.connect(fail_unauthorized)
        agent_needed.connect(request_update)


class Notifications(AppConfig):
    name, verbose_name = "registry.notifications", _("Notifications")


class Imports(AppConfig):
    name, verbose_name = "registry.imports", _("Files")
