from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("reconciliation", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="layout",
            options={"verbose_name": "mapping of columns"},
        ),
        migrations.AlterModelOptions(
            name="resolution",
            options={"verbose_name": "resolution of differences"},
        ),
    ]
