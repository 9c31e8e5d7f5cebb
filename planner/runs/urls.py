from django.urls import path

from planner.runs import views

app_name = "runs"
urlpatterns = [
    path("start/<int:pk>/", views.start, name="start"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/search-on/", views.go_on, name="search_on"),
    path("<int:pk>/cancel/", views.cancel, name="cancel"),
]
