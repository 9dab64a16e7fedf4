from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0003_proposals"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="proposal",
            options={"verbose_name": "proposed sanction"},
        ),
    ]
