from django.urls import path

from planner.connectors import views

app_name = "connectors"
urlpatterns = [
    path("", views.index, name="index"),
    path("settings/", views.edit, name="settings"),
    path("mail/<int:pk>/", views.from_mail, name="from_mail"),
    path("act/", views.act, name="act"),
    path("delete/", views.delete, name="delete"),
]
