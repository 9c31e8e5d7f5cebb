"""Finds English in a page that should be Hungarian: a word that no Hungarian catalog has, or an English number."""

import html
import json
import re
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from zoneinfo import available_timezones

import django
import polib

from tests.languages.catalog import KEPT, entries, translations

_WORD = re.compile(r"[^\W\d_]{2,}")
_ENGLISH_FIGURE = re.compile(r"(?<![\d.])\d+\.\d+(?![.\d])|(?<![\w-])\d{4}-\d\d-\d\d")
# Addresses, a file's ending, and the examples of how numbers and dates may be typed.
_LITERAL = re.compile(r"https?://\S+|\S+@\S+|1[.,]200[.,]5|\.txt\b|„\d{4}-[^”]*”")
_SPOKEN = {"alt", "aria-label", "title", "placeholder", "label", "hx-confirm"}
_TIME_ZONES = available_timezones()
_NAMES = "EUR UTC Django"
# Labels for screen readers that Django's administration pages leave in English.
_NOT_OURS = {"Add link", "Change or view list link", "Model name", "Search"}


def words_in(text):
    return set(_WORD.findall(text.lower()))


@cache
def _vocabulary():
    known = list(entries())
    for path in Path(django.__file__).parent.glob("**/locale/hu/LC_MESSAGES/django.mo"):
        if not {"gis", "admindocs", "postgres", "humanize"} & set(path.parts):
            known += polib.mofile(str(path))
    return words_in(" ".join(KEPT.sub(" ", text) for entry in known for text in translations(entry)) + f" {_NAMES}")


def foreign_words(text, typed=""):
    """`typed` holds the words that came from the user."""
    return sorted(words_in(text) - _vocabulary() - words_in(typed))


def english_in(response, typed=""):
    """The texts of a page that are not Hungarian."""
    found = set()
    for text in (
        set(_Texts(response.text).texts) - _TIME_ZONES - (_NOT_OURS if "/static/admin/" in response.text else set())
    ):
        rest = _LITERAL.sub("", text)
        figures = [figure for figure in _ENGLISH_FIGURE.findall(rest) if figure not in typed]
        if strange := foreign_words(rest, typed) + figures:
            found.add(f"{' '.join(strange)}: {text}")
    return found


class _Texts(HTMLParser):
    """All that is shown or spoken, with what scripts take from the page and what charts draw."""

    def __init__(self, page):
        super().__init__()
        self.texts, self._tag, self._other_language = [], None, False
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self._tag, attributes = tag, {name: value or "" for name, value in attributes}
        self._other_language = tag != "html" and "lang" in attributes
        for name, value in attributes.items():
            shown = name == "value" and tag == "input" and attributes.get("type", "text") in ("text", "submit")
            if name in _SPOKEN or shown or (name.startswith("data-") and re.match(r"[^\W\d_]+ ", value)):
                self.texts.append(value)

    def handle_endtag(self, tag):
        self._tag, self._other_language = None, False

    def handle_data(self, data):
        if self._tag == "script":
            if '"layout"' in data:
                figure = json.loads(data)
                assert figure["layout"]["separators"] == ",\N{NO-BREAK SPACE}"
                self.texts += _labels(figure)
        elif self._tag not in ("code", "style") and not self._other_language:
            self.texts.append(" ".join(data.split()))


def _labels(part, name=""):
    if isinstance(part, dict):
        return [text for key, inner in part.items() for text in _labels(inner, key)]
    if isinstance(part, list):
        return [text for inner in part for text in _labels(inner, name)]
    drawn = isinstance(part, str) and name in ("name", "text", "x", "y", "ticktext", "hovertext", "hovertemplate")
    return [html.unescape(re.sub(r"%\{.*?\}|<.*?>", " ", part))] if drawn else []
