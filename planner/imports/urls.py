from django.urls import path

from planner.imports import views

app_name = "imports"
urlpatterns = [
    path("", views.index, name="index"),
    path("layouts/<int:pk>/", views.layout, name="layout"),
    path("layouts/<int:pk>/download/", views.download_layout, name="download_layout"),
    path("layouts/<int:pk>/delete/", views.delete_layout, name="delete_layout"),
    path("names/", views.names, name="names"),
]
