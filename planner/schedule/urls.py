from django.urls import path

from planner.schedule import views

app_name = "schedule"
urlpatterns = [
    path("schedule/", views.current, name="current"),
    path("schedule/set-ups/", views.correct_set_ups, name="set_ups"),
    path("plans/<int:pk>/schedule/", views.of_plan, name="plan"),
    path("plans/<int:pk>/schedule/keep/", views.keep, name="keep"),
]
