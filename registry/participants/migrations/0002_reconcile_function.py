import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="mandate",
            name="functions",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(
                    choices=[
                        ("consult", "Consult assets"),
                        ("register", "Request registrations"),
                        ("lien", "Request liens"),
                        ("update", "Request updates"),
                        ("reconcile", "Reconcile"),
                    ],
                    max_length=20,
                ),
                size=None,
                verbose_name="functions",
            ),
        ),
    ]
