import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import planner.common.acting


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("catalog", "0006_kept_orders"),
        ("demand", "0007_remake_in_place"),
        ("plants", "0002_a_plant_for_each_user"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ImportJob",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("claim", models.UUIDField(editable=False, null=True)),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("cancel_requested", models.BooleanField(default=False)),
                ("started_at", models.DateTimeField(db_index=True, null=True)),
                ("heartbeat_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("faults", models.JSONField(default=list)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("token", models.CharField(blank=True, max_length=200)),
                ("work_file", models.BinaryField()),
                ("result_file", models.BinaryField(default=b"")),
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
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ProductUnit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("unit", models.CharField(max_length=200)),
                ("packs", models.JSONField(default=dict)),
                (
                    "plant",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="plants.plant"),
                ),
                (
                    "product",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="catalog.product"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Alias",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                (
                    "plant",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="plants.plant"
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="catalog.product"
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [models.UniqueConstraint(fields=("plant", "name"), name="one_product_an_alias")],
            },
        ),
        migrations.CreateModel(
            name="Layout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("name", models.CharField(max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("forecast", "A forecast"),
                            ("history", "Past sales"),
                            ("products", "Products and costs"),
                            ("lines", "Line capacity"),
                            ("stock", "A stock count"),
                            ("orders", "Customer orders"),
                            ("production", "Production orders"),
                            ("purchases", "Purchase orders"),
                            ("promotions", "Promotions"),
                            ("stockouts", "Stock-outs"),
                            ("routes", "Routes and suppliers"),
                            ("components", "A bill of material"),
                            ("families", "Set-up families"),
                            ("changeovers", "Changeovers"),
                            ("budget", "A budget"),
                        ],
                        max_length=12,
                    ),
                ),
                ("fingerprint", models.CharField(max_length=64)),
                ("headers", models.JSONField(default=list)),
                ("header_row", models.PositiveIntegerField(null=True)),
                ("roles", models.JSONField(default=dict)),
                ("answers", models.JSONField(default=dict)),
                ("sheets", models.JSONField(default=dict)),
                ("target", models.PositiveBigIntegerField(null=True)),
                ("is_partial", models.BooleanField(default=False)),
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
                "ordering": ["kind", "name", "pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("plant", "kind", "fingerprint"), name="one_layout_a_look")
                ],
            },
        ),
        migrations.CreateModel(
            name="PartWeek",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("week", models.DateField()),
                ("first", models.DateField()),
                ("last", models.DateField()),
                ("sales", models.JSONField()),
                (
                    "history",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="demand.history",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("history", "week"), name="one_part_a_week")],
            },
        ),
    ]
