from django.db import migrations

FORWARD = "CREATE TRIGGER frozen BEFORE UPDATE OR DELETE ON certificates_certificate FOR EACH ROW EXECUTE FUNCTION refuse_change()"


class Migration(migrations.Migration):
    dependencies = [("certificates", "0001_initial"), ("journal", "0002_append_only")]
    operations = [migrations.RunSQL([FORWARD], "DROP TRIGGER frozen ON certificates_certificate")]
