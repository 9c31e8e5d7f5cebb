from django.urls import path

from planner.facts.views import news, orders, production, stock

app_name = "facts"
urlpatterns = [
    path("", news.index, name="index"),
    path("settings/", news.settings, name="settings"),
    path("sales/", news.sale, name="sale"),
    path("uploads/<int:pk>/undo/", news.undo, name="undo"),
    path("stock/", stock.table, name="stock"),
    path("stock/<int:pk>/delete/", stock.delete, name="delete_count"),
    path("orders/", orders.table, name="orders"),
    path("orders/new/", orders.edit, name="new_order"),
    path("orders/<int:pk>/", orders.edit, name="order"),
    path("orders/<int:pk>/delete/", orders.delete, name="delete_order"),
    path("promise/", orders.promise, name="promise"),
    path("production/", production.table, name="production"),
    path("production/new/", production.edit, name="new_production_order"),
    path("production/<int:pk>/", production.edit, name="production_order"),
]
