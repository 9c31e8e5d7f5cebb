"""A number that the ERP has been told is never given out again. That is now kept with the orders that it holds."""

from django.db import migrations


def keep_highest_numbers(apps, _schema_editor):
    ErpOrder = apps.get_model("facts", "ErpOrder")
    releases = apps.get_model("monday", "Release").objects.filter(last_number__gt=0).order_by("last_number")
    highest = {plant: (number, week) for plant, number, week in releases.values_list("plant", "last_number", "week")}
    for plant, (number, week) in highest.items():
        key = {"plant_id": plant, "number": f"LW-{number:06d}"}
        if not ErpOrder.objects.filter(**key).exists():
            ErpOrder.objects.create(kind="production", week=week, quantity=0, status="cancelled", **key)


class Migration(migrations.Migration):
    dependencies = [("monday", "0001_initial"), ("facts", "0006_move_purchases")]

    operations = [
        migrations.RunPython(keep_highest_numbers, migrations.RunPython.noop),
        migrations.RemoveField("Release", "last_number"),
    ]
