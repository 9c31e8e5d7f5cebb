"""Goes through the upload pages as a browser without scripts would."""

import html
import io
import re
import zipfile

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from planner.common.text import say
from planner.demand.models import Forecast, History
from planner.imports.templatetags.imports import as_text
from tests.plant import as_shown


class Visit:
    def __init__(self, client, kind, content, name="file.csv", url=None):
        content = content.encode() if isinstance(content, str) else content
        self.client = client
        self.url = client.post(
            url or reverse("uploads:new", args=[kind]), {"file": SimpleUploadedFile(name, content)}
        ).url
        self.page = client.get(self.url)
        assert self.page.status_code == 200

    @property
    def text(self):
        return " ".join(html.unescape(re.sub("<[^>]+>", " ", self.page.content.decode())).split())

    @property
    def preview(self):
        return self.page.context["preview"]

    @property
    def asked(self):
        return [ask.name for ask in self.preview.asks]

    @property
    def tallies(self):
        """New, changed and unchanged."""
        return {tally.title: (tally.added, tally.changed, tally.same) for tally in self.page.context["report"].tallies}

    @property
    def edits(self):
        edits = self.page.context["report"].edits
        return [(edit.name, say(edit.what), as_text(edit.before), as_text(edit.after)) for edit in edits]

    def fields(self):
        self.page.content = re.sub(rb'<input[^>]*type="radio"(?![^>]*checked)[^>]*>', b"", self.page.content)
        return as_shown(self.page)

    def post(self, **entered):
        self.page = self.client.post(self.url, self.fields() | entered, follow=True)
        assert self.page.status_code == 200
        return self

    def save(self, **entered):
        """Returns where it leads, which must not be the preview again."""
        response = self.client.post(self.url, self.fields() | entered | {"save": ""})
        assert response.url != self.url, self.text[300:]
        return response.url

    def refuses_to_save(self, **entered):
        return self.post(save="", **entered).page.request["PATH_INFO"] == self.url


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(rows):
    def cell(value):
        kind = 'o:value-type="string"' if isinstance(value, str) else f'o:value-type="float" o:value="{value}"'
        return f"<t:table-cell {kind}><x:p>{value}</x:p></t:table-cell>"

    spaces = {"o": "office", "t": "table", "x": "text"}
    declared = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in spaces.items())
    table = "".join(f"<t:table-row>{''.join(map(cell, row))}</t:table-row>" for row in rows)
    body = f'<o:body><o:spreadsheet><t:table t:name="Data">{table}</t:table></o:spreadsheet></o:body>'
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<o:document-content {declared}>{body}</o:document-content>")
    return content.getvalue()


def figures(field="mean", record=None):
    """By SKU, of the newest forecast or history."""
    record = record or (History if field == "sales" else Forecast).objects.latest("pk")
    return dict(record.rows.values_list("product__sku", field))
