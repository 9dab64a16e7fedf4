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
            name="Order",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("case_number", models.CharField(max_length=100, verbose_name="case number")),
                ("authority", models.CharField(blank=True, max_length=200, verbose_name="court or authority")),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="recorded at")),
                (
                    "file",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="attachments.attachment",
                        verbose_name="file",
                    ),
                ),
                (
                    "recorder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.participant",
                        verbose_name="recorded by",
                    ),
                ),
            ],
            options={
                "verbose_name": "order",
                "verbose_name_plural": "orders",
            },
        ),
        migrations.CreateModel(
            name="Lien",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("priority", models.PositiveIntegerField(editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("pledge", "Pledge"),
                            ("fiduciary_assignment", "Fiduciary assignment"),
                            ("court_order", "Court order"),
                            ("administrative_order", "Administrative order"),
                        ],
                        max_length=30,
                        verbose_name="kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "In force"), ("released", "Released"), ("enforced", "Enforced")],
                        default="active",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=8, max_digits=23, verbose_name="amount covered")),
                ("creditor_document", models.CharField(blank=True, max_length=14, verbose_name="creditor")),
                ("creditor_name", models.CharField(blank=True, max_length=200, verbose_name="creditor’s name")),
                ("guarantor_document", models.CharField(blank=True, max_length=14, verbose_name="guarantor")),
                ("guarantor_name", models.CharField(blank=True, max_length=200, verbose_name="guarantor’s name")),
                ("contract", models.CharField(blank=True, max_length=100, verbose_name="contract")),
                ("obligation", models.TextField(blank=True, verbose_name="secured obligation")),
                (
                    "obligation_amount",
                    models.DecimalField(
                        decimal_places=2, max_digits=17, null=True, verbose_name="amount of the obligation"
                    ),
                ),
                ("ends_on", models.DateField(null=True, verbose_name="end of the term")),
                ("case_number", models.CharField(blank=True, max_length=100, verbose_name="case number")),
                ("authority", models.CharField(blank=True, max_length=200, verbose_name="court or authority")),
                ("held_by_operator", models.BooleanField(default=False, verbose_name="held by the operator")),
                ("constituted_at", models.DateTimeField(verbose_name="constituted at")),
                ("ended_at", models.DateTimeField(null=True, verbose_name="ended at")),
                ("creditor_root", models.CharField(db_index=True, editable=False, max_length=14)),
                ("search_text", models.TextField(editable=False)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="liens",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="liens.order",
                        verbose_name="order",
                    ),
                ),
            ],
            options={
                "verbose_name": "lien",
                "verbose_name_plural": "liens",
            },
        ),
        migrations.CreateModel(
            name="Petition",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "With the agent"), ("met", "Lien ended"), ("declined", "Lien kept")],
                        default="open",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("petitioner", models.CharField(max_length=200, verbose_name="who asks")),
                ("contact", models.CharField(max_length=200, verbose_name="contact")),
                ("grounds", models.TextField(verbose_name="grounds")),
                ("logged_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="logged at")),
                ("answer", models.TextField(blank=True, verbose_name="answer")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="closed at")),
                (
                    "lien",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="petitions",
                        to="liens.lien",
                        verbose_name="lien",
                    ),
                ),
            ],
            options={
                "verbose_name": "request for release",
                "verbose_name_plural": "requests for release",
            },
        ),
        migrations.AddConstraint(
            model_name="lien",
            constraint=models.UniqueConstraint(fields=("asset", "number"), name="one_lien_per_number"),
        ),
        migrations.AddConstraint(
            model_name="lien",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="lien_covers_something"),
        ),
        migrations.AddConstraint(
            model_name="lien",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("ended_at", None), ("status", "active")),
                    models.Q(models.Q(("status", "active"), _negated=True), ("ended_at__isnull", False)),
                    _connector="OR",
                ),
                name="ended_unless_active",
            ),
        ),
    ]
