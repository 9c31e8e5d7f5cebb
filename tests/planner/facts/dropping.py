"""Monday's files, and a planner who drops them."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from planner.facts.checklist import checklist
from tests.plant import as_shown


def drop(client, **files):
    """Each file's name is its keyword, with .csv."""
    sent = [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in files.items()]
    return client.post(reverse("uploads:drop"), {"file": sent, "next": "/facts/"}, follow=True)


def is_preview(page):
    return "preview" in page.context


def accept(client, page, **entered):
    """Saves one preview after the other, and returns the page that follows them."""
    for _file in range(10):
        if not is_preview(page):
            return page
        fields = as_shown(page) | {"kind": page.context["upload"].kind, "save": ""} | entered
        page = client.post(page.request["PATH_INFO"], fields, follow=True)
    raise AssertionError(page.context["preview"].faults or page.context["preview"].asks)


def bring(client, **files):
    return accept(client, drop(client, **files))


def item(plant, kind):
    return next(each for each in checklist(plant) if each.kind == kind)


def undo(client, plant, kind):
    page = client.post(reverse("facts:undo", args=[item(plant, kind).undo.pk]), follow=True)
    return [str(message) for message in page.context["messages"]]
