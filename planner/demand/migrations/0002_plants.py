from django.db import migrations

from planner.plants.migrations._moving import from_owner_to_plant


class Migration(migrations.Migration):
    dependencies = [("demand", "0001_initial"), ("plants", "0002_a_plant_for_each_user")]
    operations = [
        *from_owner_to_plant("demand", "history"),
        *from_owner_to_plant("demand", "forecast"),
        *from_owner_to_plant("demand", "forecastjob"),
    ]
