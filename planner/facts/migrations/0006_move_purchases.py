"""Release 0.2.0 kept purchases as production orders without a line, and what the ERP was told in each order."""

from datetime import date, timedelta

from django.db import migrations


def move(apps, _schema_editor):
    SupplyOrder = apps.get_model("facts", "SupplyOrder")
    ErpOrder = apps.get_model("facts", "ErpOrder")
    routes = apps.get_model("catalog", "Route").objects.filter(line=None)
    suppliers = dict(routes.values_list("product", "supplier"))
    parts = set(apps.get_model("catalog", "Component").objects.values_list("part", flat=True))
    purchases = []
    held = []
    for order in SupplyOrder.objects.select_related("product__source").iterator():
        product = order.product
        sent = order.sent or {}
        is_bought = product.pk in suppliers or (product.line_id is None and product.pk in parts)
        values = (product.source.values if product.source else {}) | product.values
        lead_time = timedelta(weeks=int(values.get("lead_time") or 0))
        # An order that was sent for a line has only lost that line.
        if is_bought and order.line_id is None and not sent.get("line"):
            order.kind = "purchase"
            order.supplier = suppliers.get(product.pk, "")
            order.due = order.week + lead_time
            purchases.append(order)
        if sent:
            week = date.fromisoformat(sent["week"])
            held.append(
                ErpOrder(
                    plant_id=order.plant_id,
                    kind=order.kind,
                    number=order.number,
                    sku=sent["sku"],
                    line=sent["line"],
                    supplier=order.supplier,
                    week=week,
                    due=week + lead_time if order.due else None,
                    quantity=sent["quantity"],
                    status=_status_in_erp(order, sent),
                )
            )
    SupplyOrder.objects.bulk_update(purchases, ["kind", "supplier", "due"], 200)
    ErpOrder.objects.bulk_create(held, 1000)


def _status_in_erp(order, sent):
    if order.status == "done":
        return "done"
    is_empty_order = order.status == "released" and order.quantity == 0
    return "released" if sent["quantity"] or is_empty_order else "cancelled"


class Migration(migrations.Migration):
    dependencies = [("facts", "0005_purchases_lots_and_priorities"), ("catalog", "0004_routes_components_and_families")]

    operations = [migrations.RunPython(move, migrations.RunPython.noop)]
