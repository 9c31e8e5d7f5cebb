from django.urls import path
from django.views.generic import RedirectView

app_name = "decisions"
_home = RedirectView.as_view(url="/")
urlpatterns = [
    path("compare/", _home, name="compare"),
    path("shared/", _home, name="shared"),
    path("sweeps/", _home, name="sweeps"),
    path("adoptions/", _home, name="history"),
    path("scenarios/<int:pk>/sweep/", _home, name="sweep_new"),
    path("plans/<int:pk>/adopt/", _home, name="adopt"),
    path("plans/<int:pk>/withdraw/", _home, name="withdraw"),
    path("plans/<int:pk>/share/", _home, name="share"),
    path("plans/<int:pk>/next-week/", _home, name="next_week"),
]
