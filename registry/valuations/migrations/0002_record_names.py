from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("valuations", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="dailytotal",
            options={"verbose_name": "daily total"},
        ),
    ]
