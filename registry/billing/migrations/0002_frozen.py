from django.db import migrations

FORWARD = """
CREATE TRIGGER frozen BEFORE DELETE OR UPDATE OF
    number, agent_id, month, issued_at, due_on, agent_name, agent_document, registry_name, registry_document, items, total
ON billing_invoice FOR EACH ROW EXECUTE FUNCTION refuse_change()
"""


class Migration(migrations.Migration):
    dependencies = [("billing", "0001_initial"), ("journal", "0002_append_only")]
    operations = [migrations.RunSQL([FORWARD], "DROP TRIGGER frozen ON billing_invoice")]
