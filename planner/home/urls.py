from django.urls import path

from planner.home import views

app_name = "home"
urlpatterns = [
    path("", views.index, name="index"),
    path("example/", views.example, name="example"),
    path("example/news/", views.example_news, name="example_news"),
    path("example/news/<slug:name>/", views.example_file, name="example_file"),
    path("start/", views.start, name="start"),
    path("quick-plan/", views.quick_plan, name="quick_plan"),
    path("forecasts/<int:pk>/plan/", views.first_plan, name="first_plan"),
]
