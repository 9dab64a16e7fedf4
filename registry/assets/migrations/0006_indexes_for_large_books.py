import django.contrib.postgres.fields
import django.contrib.postgres.indexes
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0004_pieces_of"),
        ("assets", "0005_further_terms"),
        ("participants", "0005_access"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="asset",
            index=django.contrib.postgres.indexes.GinIndex(
                models.Func(
                    "search_text",
                    function="pieces_of",
                    output_field=django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None),
                ),
                name="asset_search",
            ),
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(fields=["issue_date"], name="asset_by_issue_date"),
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(fields=["maturity_date"], name="asset_by_maturity"),
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(fields=["issue_value"], name="asset_by_value"),
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(fields=["index", "-registered_at", "identifier"], name="asset_by_index"),
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(
                condition=models.Q(("closed_on__isnull", False)), fields=["closed_on"], name="asset_closed"
            ),
        ),
    ]
