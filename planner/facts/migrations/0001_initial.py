import django.db.models.deletion
import django.utils.timezone
import planner.common.acting
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalog', '0002_plants'),
        ('plants', '0002_a_plant_for_each_user'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Policy',
            fields=[
                ('plant', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='+', serialize=False, to='plants.plant')),
                ('consume_back', models.PositiveSmallIntegerField(default=2)),
                ('consume_ahead', models.PositiveSmallIntegerField(default=2)),
                ('frozen_weeks', models.PositiveSmallIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name='Filing',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('kind', models.CharField(choices=[('history', 'Sales'), ('stock', 'Stock count'), ('orders', 'Customer orders'), ('production', 'Production orders'), ('forecast', 'Working forecast'), ('products', 'Products'), ('lines', 'Lines')], max_length=10)),
                ('name', models.CharField(max_length=200)),
                ('week', models.DateField()),
                ('notices', models.JSONField(default=list)),
                ('before', models.BinaryField(null=True)),
                ('author', models.ForeignKey(default=planner.common.acting.acting_user_id, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='plants.plant')),
            ],
            options={
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='CustomerOrder',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('version', models.PositiveIntegerField(default=1, editable=False)),
                ('number', models.CharField(blank=True, max_length=100)),
                ('customer', models.CharField(blank=True, max_length=200)),
                ('due', models.DateField()),
                ('quantity', models.FloatField()),
                ('author', models.ForeignKey(default=planner.common.acting.acting_user_id, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='plants.plant')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='customer_orders', to='catalog.product')),
            ],
            options={
                'ordering': ['due', 'pk'],
                'indexes': [models.Index(fields=['plant', 'due'], name='facts_custo_plant_i_3e1d4b_idx')],
            },
        ),
        migrations.CreateModel(
            name='ProductionOrder',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('version', models.PositiveIntegerField(default=1, editable=False)),
                ('number', models.CharField(max_length=100)),
                ('week', models.DateField()),
                ('quantity', models.FloatField()),
                ('status', models.CharField(choices=[('firm', 'Firm'), ('released', 'Released'), ('done', 'Done'), ('cancelled', 'Cancelled')], default='firm', max_length=9)),
                ('made', models.FloatField(null=True)),
                ('reported_on', models.DateField(null=True)),
                ('released_at', models.DateTimeField(null=True)),
                ('sent', models.JSONField(null=True)),
                ('author', models.ForeignKey(default=planner.common.acting.acting_user_id, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('line', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='production_orders', to='catalog.line')),
                ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='plants.plant')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='production_orders', to='catalog.product')),
            ],
            options={
                'ordering': ['week', 'number'],
                'indexes': [models.Index(fields=['plant', 'week'], name='facts_produ_plant_i_d14ca6_idx')],
                'constraints': [models.UniqueConstraint(fields=('plant', 'number'), name='one_production_order_a_number')],
            },
        ),
        migrations.CreateModel(
            name='StockCount',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('date', models.DateField()),
                ('quantity', models.FloatField()),
                ('product_stock', models.FloatField(null=True)),
                ('with_product', models.BooleanField(default=False)),
                ('stored_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('plant', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='plants.plant')),
                ('product', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='counts', to='catalog.product')),
            ],
            options={
                'indexes': [models.Index(fields=['plant', 'date'], name='facts_stock_plant_i_635c8f_idx')],
                'constraints': [models.UniqueConstraint(fields=('product', 'date'), name='one_count_a_day')],
            },
        ),
    ]
