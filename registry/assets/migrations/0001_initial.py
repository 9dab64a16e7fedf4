import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Asset",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Active")], default="active", max_length=20, verbose_name="status"
                    ),
                ),
                ("registered_at", models.DateTimeField(verbose_name="registered at")),
                ("format_version", models.PositiveSmallIntegerField(default=1, editable=False)),
                ("kind", models.CharField(max_length=10, verbose_name="kind")),
                ("identifier", models.CharField(max_length=100, verbose_name="identifier")),
                ("holder_document", models.CharField(max_length=14, verbose_name="holder")),
                ("holder_nature", models.CharField(max_length=2, verbose_name="holder’s nature")),
                ("issuer_document", models.CharField(max_length=14, verbose_name="issuer")),
                ("issue_date", models.DateField(verbose_name="issue date")),
                ("maturity_date", models.DateField(verbose_name="maturity")),
                ("face_value", models.DecimalField(decimal_places=8, max_digits=23, verbose_name="face value")),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("index", models.CharField(max_length=10, verbose_name="index")),
                ("percentage", models.DecimalField(decimal_places=2, max_digits=5, verbose_name="percentage")),
                ("rate", models.DecimalField(decimal_places=4, max_digits=7, verbose_name="rate")),
                ("day_count", models.CharField(max_length=4, verbose_name="day count")),
                ("payment", models.CharField(max_length=20, verbose_name="payment")),
                ("methodology", models.CharField(max_length=10, verbose_name="methodology")),
                ("early_redemption", models.CharField(max_length=1, verbose_name="early redemption")),
                ("early_redemption_from", models.DateField(null=True, verbose_name="redeemable from")),
                (
                    "early_redemption_yield",
                    models.CharField(blank=True, max_length=10, verbose_name="yield if redeemed early"),
                ),
                ("identity", models.TextField(editable=False)),
                ("identifier_key", models.TextField(db_index=True, editable=False)),
                ("issue_value", models.DecimalField(decimal_places=8, max_digits=23, verbose_name="issue value")),
                ("search_text", models.TextField(editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assets",
                        to="participants.portfolio",
                        verbose_name="portfolio",
                    ),
                ),
            ],
            options={
                "verbose_name": "asset",
                "verbose_name_plural": "assets",
                "indexes": [models.Index(fields=["-registered_at", "identifier"], name="asset_newest_first")],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "active")), fields=("identity",), name="one_active_registration"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("face_value__gt", 0), ("maturity_date__gt", models.F("issue_date")), ("quantity__gt", 0)
                        ),
                        name="asset_has_value",
                    ),
                ],
            },
        ),
    ]
