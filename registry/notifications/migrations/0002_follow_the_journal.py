from django.db import migrations

FORWARD = """
CREATE FUNCTION add_to_backlog() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO notifications_backlog (entry_id) SELECT id FROM written;
    RETURN NULL;
END
$$;
CREATE TRIGGER to_backlog AFTER INSERT ON journal_entry REFERENCING NEW TABLE AS written EXECUTE FUNCTION add_to_backlog();
"""


class Migration(migrations.Migration):
    dependencies = [("notifications", "0001_initial"), ("journal", "0002_append_only")]
    operations = [migrations.RunSQL([FORWARD], "DROP FUNCTION add_to_backlog CASCADE")]
