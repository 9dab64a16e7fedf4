import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0002_assessments"),
    ]

    operations = [
        migrations.AddField(
            model_name="importrow",
            name="identity",
            field=models.TextField(db_default="", default=""),
        ),
        migrations.AlterField(
            model_name="importrow",
            name="upload",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="rows", to="imports.import"
            ),
        ),
    ]
