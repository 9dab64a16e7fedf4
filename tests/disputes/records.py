from django.core.files.base import ContentFile

from registry.disputes import services


def records(world, asset):
    """For the walk of all routes: the provider's dispute of the agent's asset."""
    details = {"asset": str(asset.pk), "grounds": "other", "statement": "SECRET"}
    files = [ContentFile(b"SECRET", "SECRET.pdf")]
    dispute = services.open_dispute(by=world.provider, details=details, files=files)
    return {"disputes": dispute.pk, "files": dispute.files[0]}
