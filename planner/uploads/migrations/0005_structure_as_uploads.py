from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0004_events_as_uploads"),
    ]

    operations = [
        migrations.AlterField(
            model_name="mapping",
            name="kind",
            field=models.CharField(
                choices=[
                    ("forecast", "A forecast"),
                    ("history", "Past sales"),
                    ("products", "Products and costs"),
                    ("lines", "Line capacity"),
                    ("stock", "A stock count"),
                    ("orders", "Customer orders"),
                    ("production", "Production orders"),
                    ("promotions", "Promotions"),
                    ("stockouts", "Stock-outs"),
                    ("routes", "Routes"),
                    ("components", "A bill of material"),
                    ("families", "Set-up families"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="upload",
            name="kind",
            field=models.CharField(
                blank=True,
                choices=[
                    ("forecast", "A forecast"),
                    ("history", "Past sales"),
                    ("products", "Products and costs"),
                    ("lines", "Line capacity"),
                    ("stock", "A stock count"),
                    ("orders", "Customer orders"),
                    ("production", "Production orders"),
                    ("promotions", "Promotions"),
                    ("stockouts", "Stock-outs"),
                    ("routes", "Routes"),
                    ("components", "A bill of material"),
                    ("families", "Set-up families"),
                ],
                max_length=10,
            ),
        ),
    ]
