from django.urls import path
from django.views.generic import RedirectView

_home = RedirectView.as_view(url="/")

app_name = "uploads"
urlpatterns = [
    path("<slug:kind>/upload/", _home, name="new"),
    path("<slug:kind>/download/", _home, name="download"),
    path("<slug:kind>/<int:pk>/download/", _home, name="download_one"),
    path("catalogs/<int:pk>/upload/", _home, name="catalog"),
]
