from django.urls import path

from planner.calculators.views import calculator, compare, index, recovery

app_name = "calculators"
urlpatterns = [
    path("", index.index, name="index"),
    path("side-by-side/", recovery.side_by_side, name="side_by_side"),
    path("saved/compare/", compare.compare, name="compare"),
    path("saved/<int:pk>/", calculator.saved, name="saved"),
    path("saved/<int:pk>/delete/", index.delete, name="delete"),
    path("products/<int:pk>/apply-penalty/", calculator.apply_penalty, name="apply_penalty"),
    path("products/<int:pk>/<slug:model>/", calculator.for_product, name="for_product"),
    path("<slug:model>/", calculator.calculator, name="calculator"),
]
