from django.urls import path

from planner.api import views
from planner.api.v1.api import mounted

app_name = "api"
urlpatterns = [
    path("accounts/tokens/", views.tokens, name="tokens"),
    path("accounts/tokens/<int:pk>/revoke/", views.revoke, name="revoke"),
    path("api/v1/docs", views.reference, name="reference"),
    path("api/v1/", mounted()),
]
