import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_plants"),
        ("plants", "0002_a_plant_for_each_user"),
    ]

    operations = [
        migrations.AddField(
            model_name="invitation",
            name="plant",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="invitations", to="plants.plant"
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="role",
            field=models.PositiveSmallIntegerField(
                choices=[(1, "Viewer"), (2, "Forecaster"), (3, "Planner"), (4, "Owner")], default=3, verbose_name="Role"
            ),
        ),
        migrations.CreateModel(
            name="Identity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("issuer", models.CharField(max_length=255, verbose_name="Issuer")),
                ("subject", models.CharField(max_length=255, verbose_name="Subject")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="identities",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "single sign-on identity",
                "verbose_name_plural": "single sign-on identities",
                "constraints": [models.UniqueConstraint(fields=("issuer", "subject"), name="one_user_an_identity")],
            },
        ),
    ]
