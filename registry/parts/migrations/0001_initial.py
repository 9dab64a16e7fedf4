import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Split",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("job", models.UUIDField()),
                ("step", models.CharField(max_length=40)),
                ("work", models.BinaryField()),
                ("done_before", models.PositiveIntegerField(default=0)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("job", "step"), name="one_split_per_step")],
            },
        ),
        migrations.CreateModel(
            name="Part",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("number", models.PositiveIntegerField()),
                ("given", models.BinaryField()),
                ("result", models.BinaryField(null=True)),
                (
                    "split",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="parts",
                        to="parts.split",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("split", "number"), name="one_part_per_number")],
            },
        ),
    ]
