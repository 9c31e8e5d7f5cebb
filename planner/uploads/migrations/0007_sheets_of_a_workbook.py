import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0006_mappings_as_layouts"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="upload",
            name="columns",
        ),
        migrations.RemoveField(
            model_name="upload",
            name="fingerprint",
        ),
        migrations.RemoveField(
            model_name="upload",
            name="guess",
        ),
        migrations.RemoveField(
            model_name="upload",
            name="recalled",
        ),
        migrations.AddField(
            model_name="upload",
            name="answers",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="upload",
            name="is_known",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="upload",
            name="is_recognised",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="upload",
            name="layout",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="imports.layout"
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="sheet",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="upload",
            name="workbook",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="sheets", to="uploads.upload"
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
        migrations.DeleteModel(
            name="Mapping",
        ),
    ]
