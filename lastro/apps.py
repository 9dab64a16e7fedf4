from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import get_language

from phrases import language


class Lastro(AppConfig):
    name = "lastro"

    def ready(self) -> None:
        from lastro.jobs import install_schedules

        language.follow(get_language)
        post_migrate.connect(install_schedules, sender=self)
