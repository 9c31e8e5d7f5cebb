from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from planner.plants.migrations._moving import settle


def fill(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    owners = apps.get_model("plants", "Membership").objects.filter(user=models.OuterRef("owner"))
    apps.get_model("api", "Token").objects.update(membership=models.Subquery(owners.values("pk")[:1]))
    settle(editor)


def _membership(null: bool) -> models.Field:
    return models.ForeignKey("plants.Membership", null=null, on_delete=models.CASCADE, related_name="tokens")


class Migration(migrations.Migration):
    dependencies = [("api", "0001_initial"), ("plants", "0002_a_plant_for_each_user")]
    operations = [
        migrations.AddField("token", "membership", _membership(null=True)),
        migrations.RunPython(fill, migrations.RunPython.noop),
        migrations.AlterField("token", "membership", _membership(null=False)),
        migrations.RemoveField("token", "owner"),
        migrations.AddField(
            "token",
            "read_only",
            models.BooleanField(
                default=False, help_text="It can fetch data but change none.", verbose_name="Read-only"
            ),
        ),
        migrations.AddField(
            "token",
            "last_day",
            models.DateField(blank=True, help_text="Leave it empty for no end.", null=True, verbose_name="Last day"),
        ),
    ]
