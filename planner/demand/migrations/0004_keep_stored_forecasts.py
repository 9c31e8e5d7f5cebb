from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def keep(apps: Apps, _editor: BaseDatabaseSchemaEditor) -> None:
    """A stored scenario keeps its forecast, so none that exists now may be remade in place."""
    apps.get_model("demand", "Forecast").objects.update(kept=True)


class Migration(migrations.Migration):
    dependencies = [("demand", "0003_working_forecast")]
    operations = [migrations.RunPython(keep, migrations.RunPython.noop)]
