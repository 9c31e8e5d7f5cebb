from django.db import migrations

from planner.plants.migrations._moving import from_owner_to_plant


class Migration(migrations.Migration):
    dependencies = [("scenarios", "0001_initial"), ("plants", "0002_a_plant_for_each_user")]
    operations = [*from_owner_to_plant("scenarios", "scenario")]
