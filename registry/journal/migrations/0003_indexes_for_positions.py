from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0002_append_only"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["portfolio_id", "effective_at"], name="entry_by_portfolio"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("action", "asset.moved")), fields=["effective_at"], name="entry_of_a_move"
            ),
        ),
    ]
