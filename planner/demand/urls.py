from django.urls import path

from planner.demand.views import events, forecasts, histories, rows

app_name = "demand"
urlpatterns = [
    path("forecasts/", forecasts.index, name="list"),
    path("forecasts/new/", forecasts.new, name="new"),
    path("forecasts/<int:pk>/", forecasts.detail, name="forecast"),
    path("forecasts/<int:pk>/total/", forecasts.total, name="total"),
    path("forecasts/<int:pk>/settings/", forecasts.settings, name="settings"),
    path("forecasts/<int:pk>/measure/", forecasts.measure, name="measure"),
    path("forecasts/<int:pk>/remake/", histories.remake, name="remake"),
    path("forecasts/<int:pk>/delete/", forecasts.delete, name="delete"),
    path("forecasts/<int:pk>/products/", rows.add, name="add"),
    path("forecasts/<int:pk>/products/<int:row_id>/", rows.detail, name="row"),
    path("forecasts/<int:pk>/products/<int:row_id>/reset/", rows.reset, name="reset"),
    path("forecasts/<int:pk>/products/<int:row_id>/remove/", rows.remove, name="remove"),
    path("forecasts/promotions/", events.table, {"kind": "promotions"}, name="promotions"),
    path("forecasts/stock-outs/", events.table, {"kind": "stockouts"}, name="stockouts"),
    path("forecasts/events/<int:pk>/", events.edit, name="event"),
    path("forecasts/events/<int:pk>/delete/", events.delete, name="delete_event"),
    path("forecasts/new-products/", events.borrowings, name="borrowings"),
    path("forecasts/new-products/<int:pk>/delete/", events.delete_borrowing, name="delete_borrowing"),
    path("history/<int:pk>/", histories.detail, name="history"),
    path("history/<int:pk>/rename/", histories.rename, name="rename_history"),
    path("history/<int:pk>/delete/", histories.delete, name="delete_history"),
    path("history/jobs/<int:pk>/", histories.status, name="job"),
    path("history/jobs/<int:pk>/cancel/", histories.cancel, name="cancel"),
]
