from django.db import migrations

# An entry that nobody listens for costs no row.
FORWARD = """
CREATE FUNCTION add_to_webhook_backlog() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    heard text[] := ARRAY(SELECT DISTINCT unnest(events) FROM webhooks_webhook WHERE status <> 'removed');
BEGIN
    IF cardinality(heard) > 0 THEN
        INSERT INTO webhooks_backlog (entry_id)
        SELECT id FROM written WHERE action = ANY(heard) OR split_part(action, '.', 1) || '.*' = ANY(heard);
    END IF;
    RETURN NULL;
END
$$;
CREATE TRIGGER to_webhook_backlog AFTER INSERT ON journal_entry REFERENCING NEW TABLE AS written EXECUTE FUNCTION add_to_webhook_backlog();
"""


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0001_initial"), ("journal", "0002_append_only")]
    operations = [migrations.RunSQL([FORWARD], "DROP FUNCTION add_to_webhook_backlog CASCADE")]
