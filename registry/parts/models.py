"""A large job's work in hand. This is staging, not the record: it is removed when the job ends."""

from uuid import uuid4

from django.db import models


class Split(models.Model):
    """One step of a job, to be done on each of its parts."""

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    #: The id of the record that the job is about.
    job = models.UUIDField()
    step = models.CharField(max_length=40)
    #: A callable, with whatever all the parts share.
    work = models.BinaryField()
    #: How many parts were done when the job was last tried.
    done_before = models.PositiveIntegerField(default=0)
    #: If its parts write to the record: the instant as at which they all do.
    effective_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "step"], name="one_split_per_step")]

    def __str__(self) -> str:
        return f"{self.step} {self.job}"


class Part(models.Model):
    """Whoever holds its row's lock is doing it."""

    id = models.BigAutoField(primary_key=True)
    split = models.ForeignKey(Split, models.DO_NOTHING, related_name="parts", db_index=False)
    number = models.PositiveIntegerField()
    given = models.BinaryField()
    #: None until it is done.
    result = models.BinaryField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["split", "number"], name="one_part_per_number")]

    def __str__(self) -> str:
        return f"{self.split} {self.number}"
