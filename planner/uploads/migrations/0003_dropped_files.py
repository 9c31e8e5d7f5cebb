from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('uploads', '0002_plants'),
    ]

    operations = [
        migrations.AddField(
            model_name='mapping',
            name='guess',
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name='upload',
            name='back',
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name='upload',
            name='guess',
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AlterField(
            model_name='mapping',
            name='kind',
            field=models.CharField(choices=[('forecast', 'A forecast'), ('history', 'Past sales'), ('products', 'Products and costs'), ('lines', 'Line capacity'), ('stock', 'A stock count'), ('orders', 'Customer orders'), ('production', 'Production orders')], max_length=10),
        ),
        migrations.AlterField(
            model_name='upload',
            name='kind',
            field=models.CharField(blank=True, choices=[('forecast', 'A forecast'), ('history', 'Past sales'), ('products', 'Products and costs'), ('lines', 'Line capacity'), ('stock', 'A stock count'), ('orders', 'Customer orders'), ('production', 'Production orders')], max_length=10),
        ),
    ]
