"""The pages under Facts. Those that set a fact against the plan in force lie here, above the plans."""

from planner.facts import urls

app_name = urls.app_name
urlpatterns = [*urls.urlpatterns]
