from django.urls import path

from planner.catalog.views import catalogs, lines, products

app_name = "catalog"
urlpatterns = [
    path("products/", products.table, name="products"),
    path("products/new/", products.edit, name="new_product"),
    path("products/catalogs/", catalogs.offered, name="catalogs"),
    path("products/<int:pk>/", products.edit, name="product"),
    path("products/<int:pk>/delete/", products.delete, name="delete_product"),
    path("lines/", lines.table, name="lines"),
    path("lines/new/", lines.edit, name="new_line"),
    path("lines/<int:pk>/", lines.edit, name="line"),
    path("lines/<int:pk>/delete/", lines.delete, name="delete_line"),
]
