from django.db import migrations

# The cost tells the planner to try a row's other conditions first.
FORWARD = """
CREATE FUNCTION pieces_of(words text) RETURNS text[] LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE COST 200 AS $$
    SELECT ARRAY(SELECT substr(words, at, 3) FROM generate_series(1, length(words) - 2, 3) at)
$$
"""


class Migration(migrations.Migration):
    dependencies = [("journal", "0003_indexes_for_positions")]
    operations = [migrations.RunSQL([FORWARD], "DROP FUNCTION pieces_of")]
