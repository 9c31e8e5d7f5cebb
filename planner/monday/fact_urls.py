"""The pages under Facts. Those that set a fact against a plan lie here, above the plans."""

from django.urls import path

from planner.facts import urls
from planner.monday.views import outlook

app_name = urls.app_name
urlpatterns = [
    *urls.urlpatterns,
    path("orders/", outlook.customer_orders, name="orders"),
    path("promise/", outlook.promise, name="promise"),
    path("buying/", outlook.buying, name="buying"),
]
