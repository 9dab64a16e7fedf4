import uuid

import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="RateLoad",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                (
                    "series",
                    models.CharField(choices=[("DI", "DI"), ("SELIC", "SELIC")], max_length=10, verbose_name="series"),
                ),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("source", models.CharField(max_length=200, verbose_name="source")),
                ("simulated", models.BooleanField(default=False, verbose_name="simulated")),
                ("rates", models.JSONField(verbose_name="rates")),
                ("added", models.PositiveIntegerField(verbose_name="added")),
                ("corrected", models.PositiveIntegerField(verbose_name="corrected")),
                ("loaded_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="loaded at")),
            ],
            options={
                "verbose_name": "rate load",
                "verbose_name_plural": "rate loads",
                "constraints": [models.UniqueConstraint(fields=("series", "number"), name="one_load_per_number")],
            },
        ),
    ]
