from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify


def attachment(content: bytes | str, content_type: str, name: str, ending: str) -> HttpResponse:
    """A download named after a user's text, of which only letters, digits and dashes remain."""
    file_name = (slugify(name, allow_unicode=True)[:80] or "plan") + ending
    disposition = content_disposition_header(True, file_name) or "attachment"
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})
