import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0006_indexes_for_large_books"),
        ("participants", "0005_access"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="asset",
            name="asset_by_holder",
        ),
        migrations.RemoveIndex(
            model_name="asset",
            name="asset_comparable",
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(
                django.db.models.functions.text.Left("holder_document", 8),
                models.F("issue_date"),
                name="asset_of_holder",
            ),
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(
                django.db.models.functions.text.Left("issuer_document", 8),
                models.F("index"),
                models.F("issue_date"),
                name="asset_of_issuer",
            ),
        ),
    ]
