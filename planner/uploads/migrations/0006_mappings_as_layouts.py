from typing import Any

from django.db import migrations


def to_layouts(apps: Any, _editor: Any) -> None:
    """Their files were imported before, so whatever those leave out counts as agreed."""
    layouts = apps.get_model("imports", "Layout")
    for mapping in apps.get_model("uploads", "Mapping").objects.order_by("pk"):
        entries = dict(mapping.entries)
        is_partial = entries.pop("replaces", "") == "customer"
        words = {name.removeprefix("value:"): entries.pop(name) for name in list(entries) if name.startswith("value:")}
        if not str(entries.get("header_row", "")).strip().isdecimal():
            entries.pop("header_row", None)
        agreed = ["*", *entries.pop("warned", ())]
        columns = {name.removeprefix("="): role for name, role in mapping.columns.items()}
        layouts.objects.create(
            plant_id=mapping.plant_id,
            author_id=mapping.author_id,
            name="",
            kind=mapping.kind,
            fingerprint=mapping.fingerprint,
            answers=entries | {"columns": columns, "values": words, "agreed": agreed},
            is_partial=is_partial,
        )


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0001_initial"),
        ("uploads", "0005_structure_as_uploads"),
    ]

    operations = [migrations.RunPython(to_layouts, migrations.RunPython.noop)]
