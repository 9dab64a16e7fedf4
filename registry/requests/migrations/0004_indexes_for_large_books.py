import django.contrib.postgres.fields
import django.contrib.postgres.indexes
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0004_pieces_of"),
        ("assessments", "0001_initial"),
        ("assets", "0006_indexes_for_large_books"),
        ("liens", "0001_initial"),
        ("participants", "0005_access"),
        ("requests", "0003_assessments"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="request",
            index=models.Index(
                condition=models.Q(("status__in", ["failed", "refused"])),
                fields=["decided_at"],
                name="request_setbacks",
            ),
        ),
        migrations.AddIndex(
            model_name="request",
            index=django.contrib.postgres.indexes.GinIndex(
                models.Func(
                    "search_text",
                    function="pieces_of",
                    output_field=django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None),
                ),
                name="request_search",
            ),
        ),
    ]
