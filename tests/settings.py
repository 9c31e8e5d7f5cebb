"""The real settings, with a throw-away data folder and a quick password hash."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="lotwise-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith(("LOTWISE_", "DATABASE_URL", "REDIS_URL"))]:
    if _name != "LOTWISE_PUBLIC_DATA":
        del os.environ[_name]
os.environ["LOTWISE_DATA_DIR"] = _folder
if "TEST_DATABASE_URL" in os.environ:
    os.environ["DATABASE_URL"] = os.environ["TEST_DATABASE_URL"]

from planner.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
