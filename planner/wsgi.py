import os
from contextlib import suppress

from django.core.wsgi import get_wsgi_application
from django.db import DatabaseError, connection

from planner.common.schema import refuse_newer_database

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")
application = get_wsgi_application()
with suppress(DatabaseError):  # pages say so while the database is away
    refuse_newer_database()
connection.close()  # the server's processes must not inherit it
