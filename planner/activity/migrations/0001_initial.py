import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import planner.common.acting


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("plants", "0002_a_plant_for_each_user"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=64, unique=True)),
                ("page", models.CharField(db_index=True, max_length=64)),
                ("leads_to", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(auto_now_add=True, db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("person", models.CharField(max_length=150)),
                (
                    "source",
                    models.CharField(choices=[("page", "Page"), ("upload", "Upload"), ("api", "API")], max_length=6),
                ),
                ("through", models.CharField(blank=True, max_length=200)),
                ("counts", models.JSONField()),
                (
                    "author",
                    models.ForeignKey(
                        default=planner.common.acting.acting_user_id,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="plants.plant"),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=100)),
                ("name", models.CharField(blank=True, max_length=254)),
                ("sku", models.CharField(blank=True, db_index=True, max_length=200)),
                (
                    "action",
                    models.CharField(
                        choices=[("added", "Added"), ("changed", "Changed"), ("removed", "Removed")], max_length=7
                    ),
                ),
                ("packed_cells", models.BinaryField()),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="changes", to="activity.entry"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
