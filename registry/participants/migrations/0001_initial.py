import uuid

import django.contrib.auth.validators
import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="RestrictedHolder",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                ("document", models.CharField(max_length=14, verbose_name="CPF or CNPJ")),
                (
                    "cause",
                    models.CharField(
                        choices=[("financial", "Financial institution"), ("liquidation", "In liquidation")],
                        max_length=20,
                        verbose_name="cause",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="in force")),
            ],
            options={
                "verbose_name": "restricted holder",
                "verbose_name_plural": "restricted holders",
            },
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                ("document", models.CharField(blank=True, max_length=14, verbose_name="CNPJ")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("agent", "Registration agent"),
                            ("provider", "Service provider"),
                            ("operator", "Registry operator"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("applicant", "Awaiting admission"),
                            ("admitted", "Admitted"),
                            ("suspended", "Suspended"),
                            ("excluded", "Excluded"),
                        ],
                        default="applicant",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("is_connected", models.BooleanField(default=False, verbose_name="operational connection active")),
            ],
            options={
                "verbose_name": "participant",
                "verbose_name_plural": "participants",
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Left("document", 8),
                        models.F("kind"),
                        condition=models.Q(("status", "excluded"), _negated=True),
                        name="one_participant_per_company",
                    ),
                    models.UniqueConstraint(
                        models.F("kind"), condition=models.Q(("kind", "operator")), name="one_operator"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="IssuerGrant",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                ("document", models.CharField(max_length=14, verbose_name="CNPJ")),
                ("is_active", models.BooleanField(default=True, verbose_name="in force")),
                (
                    "agent",
                    models.ForeignKey(
                        limit_choices_to={"kind": "agent"},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="issuers",
                        to="participants.participant",
                        verbose_name="agent",
                    ),
                ),
            ],
            options={
                "verbose_name": "listed issuer",
                "verbose_name_plural": "listed issuers",
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("operator", "Operator staff"),
                            ("desk", "Certificate desk"),
                            ("agent", "Agent"),
                            ("provider", "Provider"),
                            ("read_only", "Read-only"),
                        ],
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="users",
                        to="participants.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
            },
        ),
        migrations.CreateModel(
            name="Portfolio",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "methodology",
                    models.CharField(
                        choices=[("b3", "B3"), ("cerc", "CERC"), ("csdbr", "CSD BR")],
                        max_length=10,
                        verbose_name="methodology",
                    ),
                ),
                (
                    "opened_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="opened at"),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        limit_choices_to={"kind": "agent"},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="portfolios",
                        to="participants.participant",
                        verbose_name="agent",
                    ),
                ),
            ],
            options={
                "verbose_name": "portfolio",
                "verbose_name_plural": "portfolios",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Mandate",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                (
                    "functions",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("consult", "Consult assets"),
                                ("register", "Request registrations"),
                                ("lien", "Request liens"),
                                ("update", "Request updates"),
                            ],
                            max_length=20,
                        ),
                        size=None,
                        verbose_name="functions",
                    ),
                ),
                (
                    "granted_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="granted at"),
                ),
                ("revoked_at", models.DateTimeField(editable=False, null=True, verbose_name="revoked at")),
                (
                    "provider",
                    models.ForeignKey(
                        limit_choices_to={"kind": "provider"},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="participants.participant",
                        verbose_name="provider",
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="participants.portfolio",
                        verbose_name="portfolio",
                    ),
                ),
            ],
            options={
                "verbose_name": "mandate",
                "verbose_name_plural": "mandates",
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("seal", models.CharField(default="", editable=False, max_length=64)),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("hint", models.CharField(max_length=16, verbose_name="begins with")),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="created at")),
                ("last_used_at", models.DateTimeField(null=True, verbose_name="last used at")),
                ("revoked_at", models.DateTimeField(null=True, verbose_name="revoked at")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
                "verbose_name_plural": "API tokens",
            },
        ),
        migrations.AddConstraint(
            model_name="portfolio",
            constraint=models.UniqueConstraint(fields=("agent", "name"), name="one_portfolio_per_name"),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("revoked_at", None)), fields=("portfolio", "provider"), name="one_mandate_in_force"
            ),
        ),
    ]
