from django.urls import path

from planner.scenarios import views

app_name = "scenarios"
urlpatterns = [
    path("", views.table, name="list"),
    path("new/", views.edit, name="new"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/settings/", views.edit, name="settings"),
    path("<int:pk>/copy/", views.copy, name="copy"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("<int:pk>/changes/new/<slug:kind>/", views.add_change, name="add_change"),
    path("<int:pk>/changes/remove/", views.remove_change, name="remove_change"),
]
