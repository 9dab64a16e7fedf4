from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assessments", "0001_initial"),
        ("assets", "0006_indexes_for_large_books"),
        ("participants", "0005_access"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(fields=["identity"], name="assessment_by_identity"),
        ),
    ]
