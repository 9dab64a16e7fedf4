from django.db import migrations

# An earlier letter names its application only in its subject. The later of two is the one that was sent last.
LINK = """
UPDATE notifications_letter letter
SET about_id = application.id, written_at = coalesce(letter.sent_at, letter.written_at)
FROM certificates_application application
WHERE left(letter.subject, 28) = 'Pedido de certidão ' || upper(left(application.id::text, 8)) || ':'
"""


class Migration(migrations.Migration):
    dependencies = [("certificates", "0002_frozen"), ("notifications", "0003_delivery_attempts")]

    operations = [migrations.RunSQL(LINK, migrations.RunSQL.noop)]
