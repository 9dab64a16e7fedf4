import uuid

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("assets", "0002_updates"),
        ("attachments", "0001_initial"),
        ("participants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Counter",
            fields=[
                ("year", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ("last", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="GeneratedKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("pkcs12", models.BinaryField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="Visits",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("minute", models.DateTimeField(db_index=True)),
                ("count", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Application",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "With the desk"),
                            ("asked", "Awaiting information"),
                            ("issued", "Issued"),
                            ("denied", "Denied"),
                        ],
                        default="open",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("applicant", models.CharField(max_length=200, verbose_name="applicant")),
                ("document", models.CharField(blank=True, max_length=14, verbose_name="CPF or CNPJ")),
                ("email", models.EmailField(max_length=254, verbose_name="email")),
                ("subject", models.TextField(verbose_name="what is asked")),
                ("received_on", models.DateField(verbose_name="received on")),
                ("deadline", models.DateTimeField(verbose_name="deadline")),
                ("fee", models.DecimalField(decimal_places=2, max_digits=9, null=True, verbose_name="fee")),
                ("fee_paid_on", models.DateField(null=True, verbose_name="paid on")),
                ("fee_receipt", models.CharField(blank=True, max_length=100, verbose_name="receipt")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="closed at")),
                ("search_text", models.TextField(editable=False)),
                (
                    "asset",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
            ],
            options={
                "verbose_name": "application for a certificate",
                "verbose_name_plural": "applications for certificates",
            },
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("token", models.CharField(editable=False, max_length=40, unique=True)),
                ("issued_at", models.DateTimeField(verbose_name="issued at")),
                ("statement", models.JSONField(editable=False)),
                ("state", models.CharField(editable=False, max_length=64)),
                ("search_text", models.TextField(editable=False)),
                (
                    "application",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="certificates.application",
                    ),
                ),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "issued_to",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.participant",
                        verbose_name="issued to",
                    ),
                ),
                (
                    "pdf",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="attachments.attachment"
                    ),
                ),
                (
                    "replaces",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replacement",
                        to="certificates.certificate",
                        verbose_name="replaces",
                    ),
                ),
            ],
            options={
                "verbose_name": "certificate",
                "verbose_name_plural": "certificates",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("application__isnull", False), ("issued_to", None)),
                            models.Q(("application", None), ("issued_to__isnull", False)),
                            _connector="OR",
                        ),
                        name="issued_to_one_party",
                    )
                ],
            },
        ),
    ]
