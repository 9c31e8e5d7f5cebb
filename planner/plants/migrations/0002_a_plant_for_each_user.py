from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

OWNER = 4


def found_plants(apps: Apps, _editor: BaseDatabaseSchemaEditor) -> None:
    for user in apps.get_model("accounts", "User").objects.order_by("pk"):
        plant = apps.get_model("plants", "Plant").objects.create(name=user.username, currency=user.currency)
        apps.get_model("plants", "Membership").objects.create(plant=plant, user=user, role=OWNER)


class Migration(migrations.Migration):
    dependencies = [("plants", "0001_initial")]
    operations = [migrations.RunPython(found_plants, migrations.RunPython.noop)]
