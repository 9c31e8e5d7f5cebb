from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.generic import RedirectView
from django.views.i18n import set_language

from planner.accounts.views.access import change_password
from planner.finding.views import find
from planner.hosting import errors

handler400 = errors.bad_request
handler403 = errors.forbidden
handler404 = errors.not_found
handler500 = errors.server_error

urlpatterns = [
    path("", include("planner.home.urls")),
    path("", include("planner.catalog.urls")),
    path("", include("planner.demand.urls")),
    path("facts/", include("planner.monday.fact_urls")),
    path("accounts/", include("planner.accounts.urls")),
    path("plant/", include("planner.members.urls")),
    path("activity/", include("planner.activity.urls")),
    path("scenarios/", include("planner.scenarios.urls")),
    path("errands/", include("planner.errands.urls")),
    path("runs/", include("planner.runs.urls")),
    path("plans/", include("planner.plans.urls")),
    path("", include("planner.decisions.urls")),
    path("", include("planner.monday.urls")),
    path("replays/", include("planner.replays.urls")),
    path("calculators/", include("planner.calculators.urls")),
    path("sheets/", include("planner.uploads.urls")),
    path("imports/", include("planner.imports.urls")),
    path("schedule/", include("planner.schedule.urls")),
    path("review/", include("planner.review.urls")),
    path("connectors/", include("planner.connectors.urls")),
    path("", include("planner.api.urls")),
    path("find/", find, name="find"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("favicon.ico", login_not_required(RedirectView.as_view(url="/static/common/logo.svg"))),
    path("admin/password_change/", change_password),  # Django's own is not throttled
    path("admin/", admin.site.urls),
]
