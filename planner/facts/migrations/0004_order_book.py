from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("facts", "0003_steadiness")]

    operations = [
        migrations.RemoveConstraint("ProductionOrder", "one_production_order_a_number"),
        migrations.RemoveIndex("ProductionOrder", "facts_produ_plant_i_d14ca6_idx"),
        migrations.RenameModel("ProductionOrder", "SupplyOrder"),
    ]
