"""Static files are served from the installed packages, so there is no step that collects them."""

import zlib
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest
from whitenoise.middleware import WhiteNoiseMiddleware


class VersionedStorage(StaticFilesStorage):
    """A file's address changes with its content, so that browsers may keep it for good."""

    def url(self, name: str | None) -> str:
        version = None if settings.DEBUG or not name else _checksum(name)
        return f"{super().url(name)}?v={version}" if version else super().url(name)


@cache
def _checksum(name: str) -> str | None:
    found = finders.find(name)
    return f"{zlib.crc32(Path(found).read_bytes()):08x}" if found and Path(found).is_file() else None


class StaticFiles(WhiteNoiseMiddleware):
    @staticmethod
    def serve(static_file: Any, request: HttpRequest) -> Any:
        response = WhiteNoiseMiddleware.serve(static_file, request)
        if "v" in request.GET:
            response["Cache-Control"] = "public, max-age=31536000, immutable"
        return response
