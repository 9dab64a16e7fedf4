from django.db import models

from phrases import Phrase


class ReadFromFile(models.Model):
    """A record that can say how its file was read. The file itself is the fact, so leave `reading` unjournaled."""

    #: A table's `understood`.
    reading = models.JSONField(default=list, editable=False)

    class Meta:
        abstract = True

    @property
    def understood(self) -> list[Phrase]:
        return [Phrase.from_json(each) for each in self.reading]
