from django.db import migrations, models

from planner.plants.migrations._moving import from_owner_to_plant


class Migration(migrations.Migration):
    dependencies = [("runs", "0001_initial"), ("plants", "0002_a_plant_for_each_user")]
    operations = [
        migrations.RemoveConstraint("run", "one_run_a_key"),
        *from_owner_to_plant("runs", "run"),
        migrations.AddConstraint(
            "run", models.UniqueConstraint(fields=("plant", "key"), condition=~models.Q(key=""), name="one_run_a_key")
        ),
    ]
