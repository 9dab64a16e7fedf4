from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0007_for_large_files"),
        ("liens", "0001_initial"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="lien",
            index=models.Index(fields=["-constituted_at"], name="lien_newest_first"),
        ),
    ]
