from django.urls import path

from planner.errands import views

app_name = "errands"
urlpatterns = [
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/cancel/", views.cancel, name="cancel"),
]
