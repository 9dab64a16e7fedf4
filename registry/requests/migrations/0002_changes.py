import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("liens", "0001_initial"),
        ("requests", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="request",
            name="basis",
            field=models.JSONField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="request",
            name="is_forwarded",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="request",
            name="lien",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="requests",
                to="liens.lien",
                verbose_name="lien",
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="order",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="liens.order",
                verbose_name="order",
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="origin",
            field=models.OneToOneField(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="requests.request",
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="reminded_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AlterField(
            model_name="request",
            name="type",
            field=models.CharField(
                choices=[
                    ("register", "Registration"),
                    ("lien", "New lien"),
                    ("amendment", "Amendment of a lien"),
                    ("release", "Release of a lien"),
                    ("enforcement", "Enforcement of a lien"),
                    ("update", "Update"),
                    ("assignment", "Outright assignment"),
                ],
                max_length=20,
                verbose_name="type",
            ),
        ),
    ]
