"""The real settings, with a throw-away data folder and a quick password hash."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="lotwise-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["LOTWISE_DATA_DIR"] = _folder
for _name in ("DATABASE_URL", "REDIS_URL"):
    os.environ.pop(_name, None)

from planner.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
