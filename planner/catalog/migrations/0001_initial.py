import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('auth', '0012_alter_user_first_name_max_length'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Catalog',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200, unique=True, verbose_name='Name')),
                ('groups', models.ManyToManyField(blank=True, help_text='Members of these groups may adopt its products.', related_name='catalogs', to='auth.group', verbose_name='Granted to')),
            ],
            options={
                'verbose_name': 'catalog',
                'verbose_name_plural': 'catalogs',
                'ordering': ['name'],
            },
        ),
        migrations.CreateModel(
            name='CatalogItem',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('sku', models.CharField(max_length=200, verbose_name='SKU')),
                ('name', models.CharField(blank=True, max_length=200, verbose_name='Name')),
                ('values', models.JSONField(blank=True, default=dict)),
                ('retired', models.BooleanField(default=False, help_text='No longer offered; products that inherit from it keep working.', verbose_name='Retired')),
                ('catalog', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='items', to='catalog.catalog', verbose_name='catalog')),
            ],
            options={
                'verbose_name': 'catalog product',
                'verbose_name_plural': 'catalog products',
                'ordering': ['sku'],
            },
        ),
        migrations.CreateModel(
            name='Line',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('version', models.PositiveIntegerField(default=1, editable=False)),
                ('name', models.CharField(max_length=200)),
                ('unit', models.CharField(blank=True, max_length=30)),
                ('capacity', models.FloatField()),
                ('weekly_capacity', models.JSONField(default=dict)),
                ('overtime_limit', models.FloatField(default=0)),
                ('overtime_cost', models.FloatField(default=0)),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['name'],
            },
        ),
        migrations.CreateModel(
            name='Product',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('version', models.PositiveIntegerField(default=1, editable=False)),
                ('sku', models.CharField(max_length=200)),
                ('name', models.CharField(blank=True, max_length=200)),
                ('values', models.JSONField(default=dict)),
                ('receipts', models.JSONField(default=dict)),
                ('last_week', models.DateField(null=True)),
                ('line', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='products', to='catalog.line')),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('source', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='products', to='catalog.catalogitem')),
            ],
            options={
                'ordering': ['sku'],
            },
        ),
        migrations.AddConstraint(
            model_name='catalogitem',
            constraint=models.UniqueConstraint(fields=('catalog', 'sku'), name='one_sku_a_catalog'),
        ),
        migrations.AddConstraint(
            model_name='line',
            constraint=models.UniqueConstraint(fields=('owner', 'name'), name='one_line_a_name'),
        ),
        migrations.AddConstraint(
            model_name='product',
            constraint=models.UniqueConstraint(fields=('owner', 'sku'), name='one_product_a_sku'),
        ),
    ]
