from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("subject_type", models.CharField(max_length=60, verbose_name="record type")),
                ("subject_id", models.UUIDField(verbose_name="record")),
                ("revision", models.PositiveIntegerField(verbose_name="revision")),
                ("action", models.CharField(max_length=60, verbose_name="action")),
                ("written_at", models.DateTimeField(verbose_name="written at")),
                ("effective_at", models.DateTimeField(verbose_name="effective at")),
                ("portfolio_id", models.UUIDField(null=True, verbose_name="portfolio")),
                ("user_id", models.UUIDField(null=True, verbose_name="user id")),
                ("user_name", models.TextField(blank=True, verbose_name="user")),
                ("participant_id", models.UUIDField(null=True, verbose_name="participant id")),
                ("participant_name", models.TextField(blank=True, verbose_name="participant")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("before", models.JSONField(verbose_name="before")),
                ("after", models.JSONField(verbose_name="after")),
                ("previous_seal", models.CharField(blank=True, max_length=64, verbose_name="previous seal")),
                ("seal", models.CharField(max_length=64, verbose_name="seal")),
            ],
            options={
                "verbose_name": "journal entry",
                "verbose_name_plural": "journal entries",
                "constraints": [
                    models.UniqueConstraint(fields=("subject_id", "revision"), name="one_entry_per_revision")
                ],
            },
        ),
    ]
