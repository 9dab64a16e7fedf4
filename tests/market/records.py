from django.core.files.base import ContentFile

from registry.market import services, syncing


def records(world):
    """A held upload, and a sync that no job has run."""
    file = ContentFile(b"data;valor\n23/02/2026;30,00\n25/02/2026;5,00", "SECRET.csv")
    return {
        "rate-deliveries": services.upload(by=world.operator, name="SELIC", file=file).pk,
        "rate-syncs": syncing.ask(by=world.operator).pk,
    }
