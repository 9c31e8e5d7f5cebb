from django.urls import path

from planner.schedule import views

app_name = "schedule"
urlpatterns = [
    path("", views.current, name="current"),
    path("set-ups/", views.correct_set_ups, name="set_ups"),
    path("<int:pk>/", views.of_plan, name="plan"),
    path("<int:pk>/keep/", views.keep, name="keep"),
]
