import uuid

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0002_reconcile_function"),
    ]

    operations = [
        migrations.CreateModel(
            name="Proposal",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                (
                    "measure",
                    models.CharField(
                        choices=[("suspension", "Suspension"), ("exclusion", "Exclusion"), ("none", "No sanction")],
                        max_length=20,
                    ),
                ),
                ("grounds", models.JSONField()),
                ("proposed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[("suspension", "Suspension"), ("exclusion", "Exclusion"), ("none", "No sanction")],
                        max_length=20,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("decided_at", models.DateTimeField(null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="proposals",
                        to="participants.participant",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("decided_at", None)), fields=("participant",), name="one_open_proposal"
                    )
                ],
            },
        ),
    ]
