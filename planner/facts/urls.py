from django.urls import path

from planner.facts.views import news, orders, stock, supply

app_name = "facts"
urlpatterns = [
    path("", news.index, name="index"),
    path("settings/", news.settings, name="settings"),
    path("sales/", news.sale, name="sale"),
    path("uploads/<int:pk>/undo/", news.undo, name="undo"),
    path("stock/", stock.table, name="stock"),
    path("stock/set-aside/", stock.set_aside, name="set_aside"),
    path("stock/<int:pk>/delete/", stock.delete, name="delete_count"),
    path("orders/new/", orders.edit, name="new_order"),
    path("orders/<int:pk>/", orders.edit, name="order"),
    path("orders/<int:pk>/delete/", orders.delete, name="delete_order"),
    path("production/", supply.production, name="production"),
    path("production/new/", supply.edit_production, name="new_production_order"),
    path("production/<int:pk>/", supply.edit_production, name="production_order"),
    path("purchases/", supply.purchases, name="purchases"),
    path("purchases/new/", supply.edit_purchase, name="new_purchase_order"),
    path("purchases/<int:pk>/", supply.edit_purchase, name="purchase_order"),
]
