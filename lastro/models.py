from django.db import models


class Heartbeat(models.Model):
    """When a worker last took a job. A cluster can freeze while its processes look alive; this row then ages."""

    beaten_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.beaten_at.isoformat()
