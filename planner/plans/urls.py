from django.urls import path

from planner.plans.views import alerts, download, edit, listing, places, plan, product

app_name = "plans"
urlpatterns = [
    path("", listing.plan_list, name="list"),
    path("<int:pk>/", plan.detail, name="detail"),
    path("<int:pk>/table/", plan.table, name="table"),
    path("<int:pk>/lines/", places.lines, name="lines"),
    path("<int:pk>/purchases/", places.purchases, name="purchases"),
    path("<int:pk>/outdated/", plan.outdated, name="outdated"),
    path("<int:pk>/dismiss/", alerts.dismiss_alert, name="dismiss"),
    # By row and not by SKU, which may hold any character.
    path("<int:pk>/products/<int:row>/", product.product, name="product"),
    path("<int:pk>/sample/", product.sample, name="sample"),
    path("<int:pk>/products/<int:row>/sample/", product.sample, name="sample"),
    path("<int:pk>/edit/", edit.edit, name="edit"),
    path("<int:pk>/edit/table/", edit.table, name="edit_table"),
    path("<int:pk>/edit/preview/", edit.preview, name="preview"),
    path("<int:pk>/download/<slug:kind>/", download.download, name="download"),
    path("<int:pk>/rename/", listing.rename, name="rename"),
    path("<int:pk>/delete/", listing.delete, name="delete"),
]
