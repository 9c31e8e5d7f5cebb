from django.urls import path

from planner.activity import views

app_name = "activity"
urlpatterns = [
    path("", views.entries, name="list"),
    path("download/", views.download, name="download"),
    path("<int:pk>/", views.entry, name="entry"),
    path("<int:pk>/download/", views.download, name="download"),
]
