from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("facts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="policy",
            name="unmet",
            field=models.CharField(default="backlog", max_length=7),
        ),
    ]
