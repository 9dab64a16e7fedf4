import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("assets", "0001_initial"),
        ("participants", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Request",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("type", models.CharField(choices=[("register", "Registration")], max_length=20, verbose_name="type")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("authorized", "Authorized"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                            ("failed", "Failed"),
                        ],
                        default="pending",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("format_version", models.PositiveSmallIntegerField(default=1, editable=False)),
                ("data", models.JSONField(verbose_name="terms")),
                ("identifier", models.CharField(max_length=100, verbose_name="identifier")),
                ("amount", models.DecimalField(decimal_places=8, max_digits=23, verbose_name="issue value")),
                ("search_text", models.TextField(editable=False)),
                (
                    "channel",
                    models.CharField(
                        choices=[("form", "Form"), ("file", "File"), ("api", "API")],
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                ("batch", models.UUIDField(db_index=True, null=True, verbose_name="file id")),
                ("batch_name", models.CharField(blank=True, max_length=200, verbose_name="file")),
                ("row", models.PositiveIntegerField(default=0, verbose_name="row")),
                ("created_at", models.DateTimeField(verbose_name="requested at")),
                ("deadline", models.DateTimeField(null=True, verbose_name="deadline")),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided at")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("failure", models.JSONField(null=True, verbose_name="failure")),
                (
                    "asset",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="participants.portfolio",
                        verbose_name="portfolio",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="requested by",
                    ),
                ),
                (
                    "requester",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.participant",
                        verbose_name="requester",
                    ),
                ),
            ],
            options={
                "verbose_name": "request",
                "verbose_name_plural": "requests",
                "indexes": [
                    models.Index(
                        condition=models.Q(("status", "pending")), fields=["deadline"], name="request_soonest_first"
                    ),
                    models.Index(fields=["-created_at", "row"], name="request_newest_first"),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("decided_at", None), ("status", "pending")),
                            models.Q(models.Q(("status", "pending"), _negated=True), ("decided_at__isnull", False)),
                            _connector="OR",
                        ),
                        name="decided_unless_pending",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("reason", ""), ("status", "refused"), _negated=True),
                        name="refusal_has_a_reason",
                    ),
                ],
            },
        ),
    ]
