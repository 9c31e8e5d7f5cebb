from django.db import migrations, models

from planner.plants.migrations._moving import from_owner_to_plant


class Migration(migrations.Migration):
    dependencies = [("uploads", "0001_initial"), ("plants", "0002_a_plant_for_each_user")]
    operations = [
        *from_owner_to_plant("uploads", "upload"),
        migrations.RemoveConstraint("mapping", "one_mapping_a_look"),
        *from_owner_to_plant("uploads", "mapping"),
        migrations.AddConstraint(
            "mapping", models.UniqueConstraint(fields=("plant", "kind", "fingerprint"), name="one_mapping_a_look")
        ),
    ]
