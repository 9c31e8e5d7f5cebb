from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from planner.common.fields import NumberField
from planner.common.http import ids_in
from planner.demand.models import History
from planner.demand.working import running_history
from planner.plants.models import Plant
from solvers.interface import MOST_WEEKS


class ReplayForm(forms.Form):
    history = forms.ModelChoiceField(History.objects.none(), label=_("Sales history"), empty_label=None)
    weeks = NumberField(
        label=_("Weeks"),
        help_text=_("Its last ones. Empty for a year, or half of a shorter history."),
        whole=True,
        least=1,
        most=MOST_WEEKS,
        required=False,
    )

    def __init__(self, data: QueryDict | None, *, plant: Plant, chosen: str | None = None) -> None:
        super().__init__(data, initial={"history": chosen or running_history(plant)})
        choice = self.fields["history"]
        assert isinstance(choice, forms.ModelChoiceField)
        self.histories = History.objects.filter(plant=plant, period=History.Period.WEEK)
        choice.queryset = self.histories

    @property
    def shown_history(self) -> History | None:
        """The history that is chosen, or that the form shows first."""
        chosen = self.histories.filter(pk__in=ids_in([str(self["history"].value())])).first()
        return chosen or self.histories.first()
