from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assessments", "0002_for_large_files"),
        ("assets", "0007_for_large_files"),
        ("liens", "0001_initial"),
        ("participants", "0005_access"),
        ("requests", "0005_for_large_files"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="request",
            name="request_soonest_first",
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(
                condition=models.Q(("status", "pending")),
                fields=["deadline", "created_at", "row"],
                name="request_in_inbox_order",
            ),
        ),
    ]
