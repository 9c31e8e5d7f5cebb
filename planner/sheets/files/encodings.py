"""Finds the encoding of a text file."""

import codecs
import re

from charset_normalizer import from_bytes

from planner.sheets.options import Findings
from solvers.formats.text import gettext_noop as _

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíñóúü¿¡", "áâãàçéêíóôõú", "àçèéíïòóú", "åäöæøé", "àèéìòù")
_CENTRAL = ("áéíóöőúüű", "ąćęłńóśźż", "áčďéěíňóřšťúůýžľô", "ăâîşţ", "čćđšž")
_LATIN_PAGES = {"cp1252": _WESTERN, "cp1250": _CENTRAL, "mac_roman": _WESTERN, "cp850": _WESTERN, "cp852": _CENTRAL}
_OTHER_PAGES = ("cp1251", "gbk", "cp932", "cp949", "big5", "cp1253", "cp1254", "koi8_r")
_SIGNS = "€£°–—’“”„×²³µ®™§ºªøØ\u00a0"
_FOREIGN_WORD = re.compile(rb"[^\x00-\x40]*[\x80-\xff][^\x00-\x40]*")


def decode(content: bytes, findings: Findings) -> str:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or findings.options.encoding or _unmarked_utf16(content) or "utf-8"
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        mostly_utf8 = re.search("[\u00c0-\u017f]", content[: 2**20].decode("utf-8", "ignore")) and not _runs(content)
        if encoding != "utf-8" or findings.options.encoding or mostly_utf8:
            template = _("line {line} is not {encoding} text; save the file again as CSV UTF-8")
            line = content.count(b"\n", 0, error.start) + 1
            raise findings.refusal("", template, line=line, encoding=encoding) from None
    except (LookupError, ValueError):
        raise findings.refusal("", _("there is no encoding named {name}"), name=encoding) from None
    return content.decode(_code_page(content, findings))


def _unmarked_utf16(content: bytes) -> str | None:
    even = content[0:400:2].count(0)
    odd = content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _runs(content: bytes) -> bool:
    """Whether the text is in another script, where whole words lie outside ASCII."""
    return re.search(rb"[\x80-\xff]{5}", content) is not None


def _code_page(content: bytes, findings: Findings) -> str:
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(content)))[:2000]
    sample = b" ".join(words)
    pages = [page for page in (*_LATIN_PAGES, *_OTHER_PAGES) if _decodes(content, page) and _decodes(sample, page)]
    fits = {page: _fit(sample.decode(page), _LATIN_PAGES[page]) for page in pages if page in _LATIN_PAGES}
    page = max(fits, key=fits.__getitem__, default="")
    if not page or fits[page] < 0.6 or _runs(content):
        guess = from_bytes(sample, cp_isolation=list(_OTHER_PAGES)).best() if len(sample) > 200 else None
        if not guess or guess.encoding not in pages:
            readings = {page: f"{b' '.join(words[:3]).decode(page)[:40]} ({page})" for page in pages}
            findings.ask("encoding", "", _("The file is not UTF-8. Which of these reads right?"), readings)
            raise findings.error()
        page = guess.encoding
    template = _('The file is not UTF-8 and was read as {encoding}, as in "{word}".')
    findings.note(template, encoding=page, word=words[0].decode(page, "replace")[:40])
    return page


def _decodes(content: bytes, page: str) -> bool:
    try:
        content.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _fit(text: str, alphabets: tuple[str, ...]) -> float:
    """The share of the letters outside ASCII that one language explains, or failing that, several."""
    # Hungarian ő and ű have the bytes of õ and û, which Portuguese and French use only in these spellings.
    text = re.sub("õ(?!e)|(?<![ocrmsdfl])û|û(?![trlm])", "¤", text, flags=re.IGNORECASE)
    # Nor does a capital or a sign stand within a word.
    text = re.sub(r"(?<=[a-z])[^\x00-\x7f]", lambda found: "¤" if found[0].isupper() else found[0], text)
    text = re.sub(r"(?<=\w)[–—“„€£°×®™§](?=[a-z])", "¤", text)
    foreign = [letter for letter in text if not letter.isascii()]
    known = [
        sum(c in _SIGNS or c.lower() in alphabet for c in foreign) for alphabet in (*alphabets, "".join(alphabets))
    ]
    return (max(known[:-1]) + 2 * known[-1]) / max(3 * len(foreign), 1)
