"""What a response holds: its text, its elements, its links and its forms."""

import io
import zipfile
from dataclasses import dataclass, field
from html.parser import HTMLParser


def everything_in(response):
    """Headers and content as text, with a workbook unpacked."""
    content = response.getvalue()
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            content = b"".join(map(book.read, book.namelist()))
    return f"{response.headers} {content.decode(errors='replace')}"


@dataclass
class Form:
    """`fields` has each box ticked, and of each list the last option, which is never the empty one."""

    method: str
    action: str
    fields: list = field(default_factory=list)
    # Each as the address that it sends to, and its name and value if it has any.
    buttons: list = field(default_factory=list)


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.elements, self.links, self.forms, self.scripts = [], [], [], []
        self._select = self._tag = None
        self._named = {}
        if response.get("Content-Type", "").startswith("text/html"):
            self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        self._tag, attributes = tag, dict(attributes)
        self.elements.append((tag, attributes))
        self.links += [attributes[key] for key in ("href", "hx-get") if tag != "link" and attributes.get(key)]
        name, value = attributes.get("name"), attributes.get("value") or ""
        if tag == "form":
            self.forms.append(Form(attributes.get("method", "get").upper(), attributes.get("action", "")))
            self._named[attributes.get("id")] = self.forms[-1]
        elif tag == "button" and self.forms and attributes.get("type") != "button":
            form = self._named.get(attributes.get("form", ""), self.forms[-1])
            form.buttons.append((attributes.get("formaction", form.action), [(name, value)] if name else []))
        elif tag == "input" and name and self.forms:
            self.forms[-1].fields.append((name, value))
        elif tag == "select" and name and self.forms:
            self._select = name
            self.forms[-1].fields.append((name, ""))
        elif tag == "option" and self._select:
            self.forms[-1].fields[-1] = (self._select, value)

    def handle_endtag(self, tag):
        self._tag, self._select = None, None if tag == "select" else self._select

    def handle_data(self, data):
        if self._tag == "script":
            self.scripts.append((self.elements[-1][1].get("type"), data))
