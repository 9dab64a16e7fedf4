from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("attachments", "0002_frozen"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="attachment",
            options={"base_manager_name": "objects", "verbose_name": "attachment"},
        ),
    ]
