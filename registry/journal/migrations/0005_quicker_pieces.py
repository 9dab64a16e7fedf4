from django.db import migrations

# The same pieces, so the indexes stand. A loop takes a third of the time that a subquery takes to start.
FORWARD = """
CREATE OR REPLACE FUNCTION pieces_of(words text) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 200 AS $$
DECLARE
    pieces text[] := '{}';
BEGIN
    FOR at IN 1..length(words) - 2 BY 3 LOOP
        pieces := pieces || substr(words, at, 3);
    END LOOP;
    RETURN pieces;
END
$$
"""


class Migration(migrations.Migration):
    dependencies = [("journal", "0004_pieces_of")]
    operations = [migrations.RunSQL([FORWARD], migrations.RunSQL.noop)]
