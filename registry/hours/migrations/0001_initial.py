import uuid

import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Circular",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("subject", models.CharField(max_length=200, verbose_name="subject")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("hours", "Other hours on business days"),
                            ("every_day", "Open on weekends and holidays too"),
                            ("closure", "Closed all day"),
                        ],
                        max_length=20,
                        verbose_name="effect",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                ("last_day", models.DateField(null=True, verbose_name="last day")),
                ("opens", models.TimeField(null=True, verbose_name="opens at")),
                ("closes", models.TimeField(null=True, verbose_name="closes at")),
                ("issued_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="issued at")),
                ("revoked_at", models.DateTimeField(null=True, verbose_name="revoked at")),
            ],
            options={
                "verbose_name": "circular",
                "verbose_name_plural": "circulars",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("last_day__gte", models.F("first_day"))), name="circular_days_in_order"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("kind", "closure"), ("last_day__isnull", False)),
                            models.Q(
                                models.Q(("kind", "closure"), _negated=True),
                                ("closes__isnull", False),
                                ("opens__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="closure_ends_and_hours_are_given",
                    ),
                ],
            },
        ),
    ]
