import uuid

import django.contrib.postgres.fields
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("assets", "0003_last_redemption"),
        ("attachments", "0002_frozen"),
        ("participants", "0003_proposals"),
        ("requests", "0002_changes"),
    ]

    operations = [
        migrations.CreateModel(
            name="Position",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("month", models.DateField(verbose_name="month")),
                ("date", models.DateField(verbose_name="date")),
                ("asked_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="requested at")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("running", "In progress"),
                            ("mapping", "Awaiting its columns"),
                            ("done", "Done"),
                            ("failed", "Not accepted"),
                        ],
                        default="running",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("failure", models.JSONField(editable=False, null=True)),
                ("remarks", models.JSONField(default=list, editable=False)),
                ("sources", models.JSONField(default=dict, editable=False)),
                ("simulated", models.BooleanField(default=False, editable=False)),
                ("progress", models.PositiveSmallIntegerField(default=0, editable=False)),
                ("attempts", models.PositiveSmallIntegerField(default=0, editable=False)),
                ("language", models.CharField(editable=False, max_length=10)),
                ("files", models.JSONField(default=dict, editable=False)),
                ("totals", models.JSONField(default=dict, editable=False)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.participant",
                        verbose_name="participant",
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.portfolio",
                        verbose_name="portfolio",
                    ),
                ),
            ],
            options={
                "verbose_name": "position",
                "verbose_name_plural": "positions",
            },
        ),
        migrations.CreateModel(
            name="Reconciliation",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("month", models.DateField(verbose_name="month")),
                ("date", models.DateField(verbose_name="date")),
                ("asked_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="requested at")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("running", "In progress"),
                            ("mapping", "Awaiting its columns"),
                            ("done", "Done"),
                            ("failed", "Not accepted"),
                        ],
                        default="running",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("failure", models.JSONField(editable=False, null=True)),
                ("remarks", models.JSONField(default=list, editable=False)),
                ("sources", models.JSONField(default=dict, editable=False)),
                ("simulated", models.BooleanField(default=False, editable=False)),
                ("progress", models.PositiveSmallIntegerField(default=0, editable=False)),
                ("attempts", models.PositiveSmallIntegerField(default=0, editable=False)),
                ("tolerance", models.DecimalField(decimal_places=2, max_digits=11, verbose_name="tolerance")),
                ("mapping", models.JSONField(editable=False, null=True)),
                ("can_ask", models.BooleanField(default=False, editable=False)),
                ("survey", models.JSONField(default=list, editable=False)),
                ("count", models.PositiveIntegerField(null=True, verbose_name="differences")),
                ("balance", models.JSONField(default=dict, editable=False)),
                ("superseded_at", models.DateTimeField(null=True, verbose_name="superseded at")),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="attachments.attachment"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.participant",
                        verbose_name="participant",
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.portfolio",
                        verbose_name="portfolio",
                    ),
                ),
            ],
            options={
                "verbose_name": "reconciliation",
                "verbose_name_plural": "reconciliations",
            },
        ),
        migrations.CreateModel(
            name="Period",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("month", models.DateField(verbose_name="month")),
                ("is_due", models.BooleanField(verbose_name="result due")),
                ("reminded_on", models.DateField(null=True, verbose_name="reminded on")),
                ("warned_at", models.DateTimeField(null=True, verbose_name="warned at")),
                (
                    "result",
                    models.CharField(
                        blank=True,
                        choices=[("reconciled", "Reconciled"), ("with_differences", "With differences")],
                        max_length=20,
                        verbose_name="result",
                    ),
                ),
                ("note", models.TextField(blank=True, verbose_name="note")),
                ("declared_at", models.DateTimeField(null=True, verbose_name="declared at")),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="periods",
                        to="participants.portfolio",
                        verbose_name="portfolio",
                    ),
                ),
                (
                    "reconciliation",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="reconciliation.reconciliation",
                    ),
                ),
            ],
            options={
                "verbose_name": "monthly result",
                "verbose_name_plural": "monthly results",
            },
        ),
        migrations.CreateModel(
            name="Resolution",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                (
                    "numbers",
                    django.contrib.postgres.fields.ArrayField(base_field=models.PositiveIntegerField(), size=None),
                ),
                ("note", models.TextField(blank=True)),
                ("resolved_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "reconciliation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="reconciliation.reconciliation",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="requests.request"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Difference",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("number", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("only_in_registry", "Only in the registry"),
                            ("only_in_books", "Only in the books"),
                            ("repeated", "Repeated in the books"),
                            ("terms", "Terms"),
                            ("holder", "Holder"),
                            ("lien", "Lien"),
                            ("value", "Value"),
                        ],
                        max_length=20,
                    ),
                ),
                ("identifier", models.TextField()),
                ("row", models.PositiveIntegerField(null=True)),
                ("ours", models.JSONField()),
                ("theirs", models.JSONField()),
                ("gap", models.DecimalField(decimal_places=8, max_digits=52)),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("request", "A request not yet in effect"),
                            ("history", "An asset that ended, or came later"),
                            ("methodology", "Another methodology"),
                            ("day", "A business day more or less"),
                            ("holiday", "A holiday"),
                        ],
                        max_length=20,
                    ),
                ),
                ("explanation", models.JSONField(null=True)),
                ("search_text", models.TextField()),
                (
                    "asset",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.asset",
                    ),
                ),
                (
                    "cause_request",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="requests.request",
                    ),
                ),
                (
                    "reconciliation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="differences",
                        to="reconciliation.reconciliation",
                    ),
                ),
                (
                    "resolution",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="reconciliation.resolution",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Layout",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("signature", models.CharField(max_length=64)),
                ("mapping", models.JSONField()),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.participant"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("participant", "signature"), name="one_mapping_per_layout")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="reconciliation",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "done"), ("superseded_at", None)),
                fields=("portfolio", "month"),
                name="one_current_upload",
            ),
        ),
        migrations.AddConstraint(
            model_name="period",
            constraint=models.UniqueConstraint(fields=("portfolio", "month"), name="one_period_per_month"),
        ),
    ]
