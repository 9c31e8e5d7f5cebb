from django.urls import reverse

from planner.calculators.models import Calculation
from tests.plant import as_shown

SCHRADY = "/calculators/schrady/"


def test_a_calculation_is_saved_changed_copied_and_deleted(as_owner, submit):
    saved = submit(SCHRADY, "save", name="Pumps", demand_rate="500").url
    assert as_owner.get(saved).context["answer"].inputs.demand_rate == 500
    submit(saved, "save", demand_rate="600")
    submit(saved, "save_as_new", name="More pumps", demand_rate="700")
    stored = {calculation.name: calculation.inputs["demand_rate"] for calculation in Calculation.objects.all()}
    assert stored == {"Pumps": 600, "More pumps": 700}
    as_owner.post(f"{saved}delete/")
    assert Calculation.objects.get().name == "More pumps"


def test_nothing_is_saved_without_a_name_or_an_answer(submit):
    assert "Nothing was saved" in submit(SCHRADY, "save", name=" ").text
    assert 'value="Pumps"' in submit(SCHRADY, "save", name="Pumps", demand_rate="-1").text
    assert not Calculation.objects.exists()


def test_an_older_tab_does_not_overwrite_a_newer_save_even_after_calculating(as_owner, submit):
    saved = submit(SCHRADY, "save", name="Pumps").url
    older = as_shown(as_owner.get(saved))
    submit(saved, "save", demand_rate="600")
    recalculated = as_shown(as_owner.post(saved, older | {"demand_rate": "900", "action": "calculate"}))
    assert "Nothing was saved" in as_owner.post(saved, recalculated | {"action": "save"}).text
    assert Calculation.objects.get().inputs["demand_rate"] == 600


def test_a_comparison_sets_apart_the_inputs_that_differ_and_keeps_names_as_text(as_owner, submit):
    submit(SCHRADY, "save", name="<b>Now</b>")
    submit(SCHRADY, "save", name="Later", return_fraction="0")
    ids = list(Calculation.objects.order_by("pk").values_list("pk", flat=True))
    page = as_owner.get(reverse("calculators:compare"), {"calculation": ids})
    assert [(row.label, row.cells) for row in page.context["different"]] == [("Share returned (%)", ["60", "0"])]
    assert ["1,218", "1,414"] in [row.cells for row in page.context["outputs"]]
    assert page.context["chart"].traces[0]["name"] == "&lt;b&gt;Now&lt;/b&gt;"
    assert "<b>Now" not in page.text


def test_different_models_are_compared_without_a_chart(as_owner, submit):
    for model in ("newsvendor", "cycle_reduction"):
        submit(f"/calculators/{model}/", "save", name=model)
    page = as_owner.get(reverse("calculators:compare"), {"calculation": [c.pk for c in Calculation.objects.all()]})
    assert all(column["answer"] for column in page.context["columns"])
    assert page.context["chart"] is None


def test_saved_calculations_are_the_owners_alone(as_outsider, submit):
    saved, _other = (submit(SCHRADY, "save", name=name).url for name in ("Pumps", "Valves"))
    compared = as_outsider.get(
        reverse("calculators:compare"), {"calculation": [c.pk for c in Calculation.objects.all()]}
    )
    refused = [as_outsider.get(saved), as_outsider.post(saved), as_outsider.post(f"{saved}delete/"), compared]
    assert {response.status_code for response in refused} == {404}
    assert "Pumps" not in as_outsider.get(reverse("calculators:index")).text
