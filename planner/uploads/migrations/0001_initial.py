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
            name='Upload',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('name', models.CharField(max_length=200)),
                ('content', models.BinaryField()),
                ('last_read', models.BinaryField()),
                ('kind', models.CharField(blank=True, choices=[('forecast', 'A forecast'), ('history', 'Past sales'), ('products', 'Products and costs'), ('lines', 'Line capacity')], max_length=8)),
                ('entries', models.JSONField(default=dict)),
                ('columns', models.JSONField(default=dict)),
                ('fingerprint', models.CharField(blank=True, max_length=64)),
                ('recalled', models.BooleanField(default=False)),
                ('result', models.CharField(blank=True, max_length=200)),
                ('catalog', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.catalog')),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Mapping',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('kind', models.CharField(choices=[('forecast', 'A forecast'), ('history', 'Past sales'), ('products', 'Products and costs'), ('lines', 'Line capacity')], max_length=8)),
                ('fingerprint', models.CharField(max_length=64)),
                ('entries', models.JSONField()),
                ('columns', models.JSONField()),
                ('corner', models.CharField(blank=True, max_length=200)),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('owner', 'kind', 'fingerprint'), name='one_mapping_a_look')],
            },
        ),
    ]
