import uuid

from django.db import migrations, models

import registry.attachments.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("content", registry.attachments.models.CompressedField()),
            ],
            options={
                "base_manager_name": "objects",
            },
        ),
    ]
