from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0002_updates"),
    ]

    operations = [
        migrations.AddField(
            model_name="asset",
            name="last_redeemed_on",
            field=models.DateField(null=True, verbose_name="last redeemed in part on"),
        ),
    ]
