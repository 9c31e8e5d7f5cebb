import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('demand', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Scenario',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('version', models.PositiveIntegerField(default=1, editable=False)),
                ('name', models.CharField(max_length=200)),
                ('start', models.DateField(null=True)),
                ('weeks', models.PositiveIntegerField(null=True)),
                ('execution', models.CharField(default='top_up', max_length=10)),
                ('capacity_reserve', models.FloatField(null=True)),
                ('method', models.CharField(default='optimize', max_length=30)),
                ('time_limit', models.FloatField(default=10)),
                ('changes', models.JSONField(default=list)),
                ('forecast', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='scenarios', to='demand.forecast')),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('parent', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='copies', to='scenarios.scenario')),
            ],
            options={
                'ordering': ['-created_at'],
            },
        ),
    ]
