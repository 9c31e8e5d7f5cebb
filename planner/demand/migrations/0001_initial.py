import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalog', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Forecast',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('version', models.PositiveIntegerField(default=1, editable=False)),
                ('name', models.CharField(max_length=200)),
                ('start', models.DateField()),
                ('weeks', models.PositiveIntegerField()),
                ('uncertainty', models.FloatField(null=True)),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-created_at'],
            },
        ),
        migrations.CreateModel(
            name='History',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('version', models.PositiveIntegerField(default=1, editable=False)),
                ('name', models.CharField(max_length=200)),
                ('period', models.CharField(choices=[('week', 'Week'), ('month', 'Month')], default='week', max_length=5)),
                ('start', models.DateField()),
                ('periods', models.PositiveIntegerField()),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-created_at'],
            },
        ),
        migrations.CreateModel(
            name='ForecastJob',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('status', models.CharField(choices=[('queued', 'Waiting'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed'), ('cancelled', 'Cancelled')], db_index=True, default='queued', max_length=10)),
                ('claim', models.UUIDField(editable=False, null=True)),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('cancel_requested', models.BooleanField(default=False)),
                ('started_at', models.DateTimeField(db_index=True, null=True)),
                ('heartbeat_at', models.DateTimeField(null=True)),
                ('finished_at', models.DateTimeField(null=True)),
                ('faults', models.JSONField(default=list)),
                ('name', models.CharField(max_length=200)),
                ('start', models.DateField()),
                ('weeks', models.PositiveIntegerField()),
                ('percent_done', models.PositiveSmallIntegerField(default=0)),
                ('forecast', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='demand.forecast')),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('history', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='jobs', to='demand.history')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AddField(
            model_name='forecast',
            name='history',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='forecasts', to='demand.history'),
        ),
        migrations.CreateModel(
            name='ForecastRow',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('mean', models.JSONField()),
                ('sd', models.JSONField(null=True)),
                ('pattern', models.CharField(blank=True, choices=[('steady', 'No season'), ('seasonal', 'Seasonal'), ('intermittent', 'Intermittent'), ('short', 'Short history'), ('stale', 'No recent figures'), ('ended', 'Ended'), ('none', 'Never sold')], max_length=12)),
                ('error', models.FloatField(null=True)),
                ('naive_error', models.FloatField(null=True)),
                ('originals', models.JSONField(default=dict)),
                ('forecast', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='rows', to='demand.forecast')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='forecast_rows', to='catalog.product')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('forecast', 'product'), name='one_forecast_row_a_product')],
            },
        ),
        migrations.CreateModel(
            name='HistoryRow',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('sales', models.JSONField()),
                ('history', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='rows', to='demand.history')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='history_rows', to='catalog.product')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('history', 'product'), name='one_history_row_a_product')],
            },
        ),
    ]
