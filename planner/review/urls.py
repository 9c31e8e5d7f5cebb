from django.urls import path

from planner.review import views

app_name = "review"
urlpatterns = [
    path("", views.index, name="index"),
    path("products/<int:pk>/", views.product, name="product"),
    path("download/", views.download, name="download"),
    path("change/", views.change, name="change"),
    path("close/", views.close, name="close"),
    path("closed/<int:pk>/delete/", views.reopen, name="reopen"),
]
