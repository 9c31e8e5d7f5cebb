from django.core.management import call_command
from django.db import connection

from planner.hosting.startup import migrate


def _described():
    """Each table's columns, keys and number of rows. Generated names and the order of columns do not matter."""
    look, found = connection.introspection, {}
    with connection.cursor() as cursor:
        for table in look.table_names():
            columns = {(c.name, c.type_code, c.null_ok, c.default) for c in look.get_table_description(cursor, table)}
            keys = {
                (tuple(key["columns"]), key["unique"], key["index"], key["check"], key["foreign_key"])
                for key in look.get_constraints(cursor, table).values()
            }
            found[table] = columns, keys, cursor.execute(f'SELECT COUNT(*) FROM "{table}"').fetchone()
    return found


def _at_once():
    migrate()
    return _described()


def _step_by_step():
    call_command("migrate", verbosity=0, skip_checks=True)
    return _described()


def test_a_first_start_makes_the_tables_that_the_migrations_make(install):
    assert install().call(_at_once) == install().call(_step_by_step)
