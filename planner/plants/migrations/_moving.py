"""Steps that the apps' migrations share. Like a released migration, they never change."""

from django.apps.registry import Apps
from django.conf import settings
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.operations.base import Operation

import planner.common.acting


def from_owner_to_plant(app: str, model: str) -> list[Operation]:
    """Each record goes to the one plant that its owner has just been given, and its owner becomes its author."""

    def fill(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        owners = apps.get_model("plants", "Membership").objects.filter(user=models.OuterRef("author"))
        apps.get_model(app, model).objects.update(plant=models.Subquery(owners.values("plant")[:1]))
        settle(editor)

    author: models.Field = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        null=True,
        default=planner.common.acting.acting_user_id,
        on_delete=models.SET_NULL,
        related_name="+",
    )
    return [
        migrations.RenameField(model, "owner", "author"),
        migrations.AlterField(model, "author", author),
        migrations.AddField(model, "plant", _plant(null=True)),
        migrations.RunPython(fill, migrations.RunPython.noop),
        migrations.AlterField(model, "plant", _plant(null=False)),
    ]


def settle(editor: BaseDatabaseSchemaEditor) -> None:
    """PostgreSQL alters no table while checks of its changed rows are still put off."""
    if editor.connection.vendor == "postgresql":
        editor.connection.check_constraints()


def _plant(null: bool) -> models.Field:
    return models.ForeignKey("plants.Plant", null=null, on_delete=models.CASCADE, related_name="+")
