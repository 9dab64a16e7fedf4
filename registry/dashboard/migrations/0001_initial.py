import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0005_access"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Activity",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("rows", models.BigIntegerField()),
                ("is_merged", models.BooleanField(db_default=False)),
                ("portfolio_id", models.UUIDField(null=True)),
                ("participant_id", models.UUIDField(null=True)),
                ("subject_type", models.TextField()),
                ("effective_at", models.DateTimeField(db_index=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Demand",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("rows", models.BigIntegerField()),
                ("is_merged", models.BooleanField(db_default=False)),
                ("channel", models.TextField()),
                ("type", models.TextField()),
                ("status", models.TextField()),
                ("outcome", models.TextField()),
                ("created_at", models.DateTimeField(db_index=True)),
                ("seconds", models.DecimalField(decimal_places=6, max_digits=40)),
                (
                    "portfolio",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="participants.portfolio",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "requester",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="participants.participant",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Intake",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("rows", models.BigIntegerField()),
                ("is_merged", models.BooleanField(db_default=False)),
                ("kind", models.TextField()),
                ("issue_value", models.DecimalField(decimal_places=8, max_digits=40)),
                ("registered_at", models.DateTimeField(db_index=True)),
                (
                    "portfolio",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="participants.portfolio",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Stock",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("rows", models.BigIntegerField()),
                ("is_merged", models.BooleanField(db_default=False)),
                ("kind", models.TextField()),
                ("issue_value", models.DecimalField(decimal_places=8, max_digits=40)),
                ("index", models.TextField()),
                ("holder_nature", models.TextField()),
                ("maturity_date", models.DateField()),
                (
                    "portfolio",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="participants.portfolio",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
