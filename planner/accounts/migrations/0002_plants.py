from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial"), ("plants", "0002_a_plant_for_each_user")]
    operations = [migrations.RemoveField("user", "currency")]
