from django.urls import path

from planner.decisions.compare import views as compare
from planner.decisions.in_force import views as in_force
from planner.decisions.sharing import views as sharing
from planner.decisions.sweeps import views as sweeps
from planner.decisions.what_if import what_if

app_name = "decisions"
urlpatterns = [
    path("plans/compare/", compare.compare, name="compare"),
    path("plans/compare/simulation/", compare.simulation, name="compare_simulation"),
    path("plans/compare/download/<slug:kind>/", compare.download, name="compare_download"),
    path("plans/compare/share/", sharing.share_comparison, name="share_comparison"),
    path("plans/<int:pk>/share/", sharing.share, name="share"),
    path("plans/shared/", sharing.shared, name="shared"),
    path("plans/shared/<int:pk>/stop/", sharing.unshare, name="unshare"),
    path("plans/<int:pk>/what-if/<slug:kind>/", what_if, name="what_if"),
    path("plans/adoptions/", in_force.history, name="history"),
    path("plans/<int:pk>/adopt/", in_force.put_in_force, name="put_in_force"),
    path("plans/<int:pk>/withdraw/", in_force.withdraw, name="withdraw"),
    path("scenarios/<int:pk>/sweep/", sweeps.new, name="sweep_new"),
    path("plans/sweeps/", sweeps.listing, name="sweeps"),
    path("plans/sweeps/<int:pk>/", sweeps.detail, name="sweep"),
    path("plans/sweeps/<int:pk>/cancel/", sweeps.cancel, name="sweep_cancel"),
    path("plans/sweeps/<int:pk>/delete/", sweeps.delete, name="sweep_delete"),
]
