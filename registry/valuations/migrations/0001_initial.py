import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0002_reconcile_function"),
    ]

    operations = [
        migrations.CreateModel(
            name="DailyTotal",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("date", models.DateField()),
                ("count", models.PositiveIntegerField()),
                ("unvalued", models.PositiveIntegerField()),
                ("issue_value", models.DecimalField(decimal_places=8, max_digits=32)),
                ("encumbered", models.DecimalField(decimal_places=8, max_digits=32)),
                ("value", models.DecimalField(decimal_places=2, max_digits=46)),
                ("encumbered_value", models.DecimalField(decimal_places=2, max_digits=46)),
                ("simulated", models.BooleanField()),
                ("sources", models.JSONField()),
                ("computed_at", models.DateTimeField()),
                ("superseded_at", models.DateTimeField(null=True)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="daily_totals",
                        to="participants.portfolio",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("superseded_at", None)),
                        fields=("portfolio", "date"),
                        name="one_total_per_day",
                    )
                ],
            },
        ),
    ]
