import zlib

from planner.common.weeks import this_monday
from planner.facts.models import CustomerOrder, Filing, ProductionOrder, PurchaseOrder, StockCount

FORECASTERS = {
    "/api/v1/customer-orders",
    "/api/v1/facts/undo",
    "/api/v1/working-forecast",
    "/api/v1/working-forecast/overrides",
    "/facts/orders/new/",
    "/facts/orders/<pk>/",
    "/facts/orders/<pk>/delete/",
    "/facts/uploads/<pk>/undo/",
    "/sheets/orders/upload/",
    "/sheets/uploads/drop/",
}


def hold(held):
    product, week = held.products[0], this_monday()
    held.count = held.make(StockCount, product=product, date=week, quantity=5)
    held.order = held.make(CustomerOrder, number=held.word, customer=held.word, product=product, due=week, quantity=5)
    held.production = held.make(ProductionOrder, number=held.word, product=product, week=week, quantity=5)
    terms = {"product": product, "week": week, "due": week, "quantity": 5, "supplier": held.word}
    held.purchase = held.make(PurchaseOrder, kind="purchase", number=held.word, status="released", **terms)
    held.filing = held.make(Filing, kind="orders", name=held.word, week=week, before=zlib.compress(b"[]"))


def fillings(held):
    return {
        "/facts/stock/<pk>": [f"/facts/stock/{held.count.pk}"],
        "/facts/orders/<pk>": [f"/facts/orders/{held.order.pk}"],
        "/facts/production/<pk>": [f"/facts/production/{held.production.pk}"],
        "/facts/purchases/<pk>": [f"/facts/purchases/{held.purchase.pk}"],
        "/facts/uploads/<pk>": [f"/facts/uploads/{held.filing.pk}"],
    }


def bodies(held):
    monday = this_monday().isoformat()
    return {
        "stock-counts": {"items": [{"sku": "A", "quantity": 1}]},
        "customer-orders": {"items": [{"sku": "A", "quantity": 1, "due": monday}]},
        "production-orders": {"items": [{"number": "1", "sku": "A", "quantity": 1, "week": monday}]},
        "purchase-orders": {"items": [{"number": "1", "sku": "A", "quantity": 1, "due": monday}]},
        "sales": {"start": "2026-01-05", "products": [{"sku": "A", "sales": [1]}]},
        "working-forecast": {"start": monday, "products": [{"sku": "A", "mean": [1], "sd": [0]}]},
        "facts": {"kind": "orders"},
    }
