from django.urls import path

from planner.catalog.views import catalogs, changeovers, lines, products, structure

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
    path("lines/<int:pk>/changeovers/", changeovers.table, name="changeovers"),
    path("calendar/", lines.calendar, name="calendar"),
    path("routes/", structure.routes, name="routes"),
    path("routes/new/", structure.route, name="new_route"),
    path("routes/<int:pk>/", structure.route, name="route"),
    path("routes/<int:pk>/delete/", structure.delete_route, name="delete_route"),
    path("components/", structure.components, name="components"),
    path("components/new/", structure.component, name="new_component"),
    path("components/<int:pk>/", structure.component, name="component"),
    path("components/<int:pk>/delete/", structure.delete_component, name="delete_component"),
    path("families/", structure.families, name="families"),
    path("families/new/", structure.family, name="new_family"),
    path("families/<int:pk>/", structure.family, name="family"),
    path("families/<int:pk>/delete/", structure.delete_family, name="delete_family"),
]
