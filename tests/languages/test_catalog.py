"""Every marked sentence has its Hungarian. After a failure, run `make messages` and fill in django.po."""

import os
import shutil
import subprocess
import sys

import polib

from tests.languages.catalog import FOLDER, KEPT, entries, key, translations
from tests.real import absent


def test_the_catalog_has_exactly_the_sentences_of_the_sources(settings, tmp_path):
    if not shutil.which("xgettext"):
        absent("GNU gettext is not installed")
    unwanted = shutil.ignore_patterns("__pycache__", "locale", "static", "migrations")
    for package in ("planner", "solvers", "templates"):
        shutil.copytree(settings.PACKAGE_DIR.parent / package, tmp_path / "sources" / package, ignore=unwanted)
    (tmp_path / "locale").mkdir()
    # Without settings, the command writes below its working folder and leaves ours alone.
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, "-m", "django", "makemessages", "--locale", "hu"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    marked = set(map(key, polib.pofile(str(tmp_path / "locale/hu/LC_MESSAGES/django.po"))))
    listed = set(map(key, entries()))
    assert sorted(marked - listed) == []
    assert sorted(listed - marked) == []


def test_no_entry_is_empty_fuzzy_or_obsolete():
    assert [entry.msgid for entry in entries() if not entry.translated()] == []


def test_no_sentence_is_only_copied():
    copied = [entry.msgid for entry in entries() if entry.msgstr == entry.msgid]
    assert {text for text in copied if any(map(str.isalpha, KEPT.sub("", text)))} == {"Gamma", "Poisson"}


def parts(text):
    """Unnamed placeholders are filled in their order, and the rest may move."""
    found = KEPT.findall(text)
    return sorted(found), [part for part in found if part in ("%s", "%d")]


def test_translations_keep_placeholders_and_tags():
    faults = []
    for entry in entries():
        for english, hungarian in zip([entry.msgid, entry.msgid_plural], translations(entry), strict=False):
            loose_percent = "%" in KEPT.sub("", hungarian) and "%" not in KEPT.sub("", english)
            if parts(english) != parts(hungarian) or loose_percent:
                faults.append((english, hungarian))
    assert faults == []


def test_the_compiled_catalog_is_up_to_date():
    compiled = {key(entry): translations(entry) for entry in polib.mofile(str(FOLDER / "django.mo"))}
    assert compiled == {key(entry): translations(entry) for entry in entries()}
