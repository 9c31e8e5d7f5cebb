from django.urls import path

from planner.uploads.views import downloads, drop, new, paste, preview

app_name = "uploads"
urlpatterns = [
    path("catalogs/<int:pk>/upload/", new.catalog, name="catalog"),
    path("paste/", paste.paste, name="paste"),
    path("uploads/drop/", drop.drop, name="drop"),
    path("uploads/<int:pk>/", preview.preview, name="preview"),
    path("uploads/<int:pk>/cancel/", preview.cancel, name="cancel"),
    path("<slug:kind>/upload/", new.new, name="new"),
    path("<slug:kind>/download/", downloads.download, name="download"),
    path("<slug:kind>/<int:pk>/download/", downloads.download_one, name="download_one"),
]
