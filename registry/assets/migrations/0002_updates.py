import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0001_initial"),
        ("participants", "0001_initial"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="asset",
            name="one_active_registration",
        ),
        migrations.AddField(
            model_name="asset",
            name="closed_on",
            field=models.DateField(null=True, verbose_name="closed on"),
        ),
        migrations.AddField(
            model_name="asset",
            name="matured",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="asset",
            name="origin",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="parts",
                to="assets.asset",
                verbose_name="split from",
            ),
        ),
        migrations.AddField(
            model_name="asset",
            name="part",
            field=models.PositiveIntegerField(default=1, verbose_name="part"),
        ),
        migrations.AlterField(
            model_name="asset",
            name="holder_document",
            field=models.CharField(db_index=True, max_length=14, verbose_name="holder"),
        ),
        migrations.AlterField(
            model_name="asset",
            name="status",
            field=models.CharField(
                choices=[("active", "Active"), ("redeemed", "Redeemed"), ("paid", "Paid"), ("cancelled", "Cancelled")],
                default="active",
                max_length=20,
                verbose_name="status",
            ),
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(
                condition=models.Q(("status", "active")), fields=["matured", "maturity_date"], name="asset_maturing"
            ),
        ),
        migrations.AddConstraint(
            model_name="asset",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "active")), fields=("identity", "part"), name="one_active_registration"
            ),
        ),
    ]
