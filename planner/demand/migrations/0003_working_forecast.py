import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('demand', '0002_plants'),
        ('plants', '0002_a_plant_for_each_user'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name='forecast',
            name='copied_from',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='demand.forecast'),
        ),
        migrations.AddField(
            model_name='forecast',
            name='kept',
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name='forecast',
            name='working',
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name='forecastrow',
            name='reasons',
            field=models.JSONField(default=dict),
        ),
        migrations.AddConstraint(
            model_name='forecast',
            constraint=models.UniqueConstraint(condition=models.Q(('working', True)), fields=('plant',), name='one_working_forecast'),
        ),
    ]
