from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("catalog", "0002_plants"),
    ]

    operations = [
        migrations.AlterField(
            model_name="catalog",
            name="groups",
            field=models.ManyToManyField(
                blank=True,
                help_text="Members of these groups may add its products.",
                related_name="catalogs",
                to="auth.group",
                verbose_name="Granted to",
            ),
        ),
    ]
