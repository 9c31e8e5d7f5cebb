from django.urls import path

from planner.monday.views import page, releases, table

app_name = "monday"
urlpatterns = [
    path("monday/plan/", page.plan, name="plan"),
    path("monday/search-on/", page.search_on, name="search_on"),
    path("monday/stop/", page.stop, name="stop"),
    path("monday/progress/", page.progress, name="progress"),
    path("monday/outdated/", page.outdated, name="outdated"),
    path("monday/changes/", page.changes, name="changes"),
    path("monday/choose/", page.choose, name="choose"),
    path("monday/release/", page.release, name="release"),
    path("monday/table/", table.table, name="table"),
    path("monday/table/rows/", table.rows, name="table_rows"),
    path("monday/lists/", releases.lists, name="lists"),
    path("monday/releases/", releases.listing, name="releases"),
    path("monday/releases/<int:pk>/file/<slug:kind>/", releases.erp_file, name="erp_file"),
    path("plans/<int:pk>/next-week/", page.next_week, name="next_week"),
]
