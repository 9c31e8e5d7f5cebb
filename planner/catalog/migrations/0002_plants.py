from django.db import migrations, models

from planner.plants.migrations._moving import from_owner_to_plant


class Migration(migrations.Migration):
    dependencies = [("catalog", "0001_initial"), ("plants", "0002_a_plant_for_each_user")]
    operations = [
        migrations.RemoveConstraint("line", "one_line_a_name"),
        *from_owner_to_plant("catalog", "line"),
        migrations.AddConstraint("line", models.UniqueConstraint(fields=("plant", "name"), name="one_line_a_name")),
        migrations.RemoveConstraint("product", "one_product_a_sku"),
        *from_owner_to_plant("catalog", "product"),
        migrations.AddConstraint("product", models.UniqueConstraint(fields=("plant", "sku"), name="one_product_a_sku")),
    ]
