import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('scenarios', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Run',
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
                ('key', models.CharField(blank=True, max_length=200)),
                ('method', models.CharField(default='optimize', max_length=30)),
                ('time_limit', models.FloatField(default=10)),
                ('currency', models.CharField(max_length=8)),
                ('labels', models.JSONField(default=dict)),
                ('problem_file', models.BinaryField()),
                ('plan_file', models.BinaryField(null=True)),
                ('inputs_digest', models.CharField(blank=True, max_length=64)),
                ('trace', models.JSONField(default=list)),
                ('expected_cost', models.FloatField(null=True)),
                ('fill_rate', models.FloatField(null=True)),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('scenario', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='runs', to='scenarios.scenario')),
            ],
            options={
                'ordering': ['-created_at'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('key', ''), _negated=True), fields=('owner', 'key'), name='one_run_a_key')],
            },
        ),
    ]
