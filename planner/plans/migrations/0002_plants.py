from django.db import migrations, models

from planner.plants.migrations._moving import from_owner_to_plant


class Migration(migrations.Migration):
    dependencies = [("plans", "0001_initial"), ("plants", "0002_a_plant_for_each_user")]
    operations = [
        migrations.RemoveConstraint("adoption", "one_valid_plan_an_owner"),
        *from_owner_to_plant("plans", "adoption"),
        migrations.AddConstraint(
            "adoption",
            models.UniqueConstraint(
                fields=("plant",), condition=models.Q(valid_run__isnull=False), name="one_valid_plan_a_plant"
            ),
        ),
        *from_owner_to_plant("plans", "share"),
    ]
