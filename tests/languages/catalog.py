"""The Hungarian catalog, and the parts of a sentence that a translation must keep."""

import re
from functools import cache

import polib
from django.conf import settings

FOLDER = settings.LOCALE_PATHS[0] / "hu" / "LC_MESSAGES"
# {name:spec}, %(name)s, %s, %%, a tag, or a line break.
KEPT = re.compile(r"\{[^{}]*\}|%\(\w+\)[sd]|%[sd%]|</?\w[^<>]*>|\n")


@cache
def entries():
    return list(polib.pofile(str(FOLDER / "django.po")))


def key(entry):
    return entry.msgctxt or "", entry.msgid, entry.msgid_plural


def translations(entry):
    return [entry.msgstr_plural[form] for form in sorted(entry.msgstr_plural)] or [entry.msgstr]
