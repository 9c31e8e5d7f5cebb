from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='Worker',
            fields=[
                ('id', models.UUIDField(primary_key=True, serialize=False)),
                ('host', models.CharField(max_length=255)),
                ('state', models.CharField(choices=[('starting', 'Starting'), ('ready', 'Ready'), ('cut_off', 'Cut Off')], max_length=10)),
                ('seen_at', models.DateTimeField()),
            ],
        ),
    ]
