"""A connector's settings: those of its kind, and the schedule that every kind has."""

from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.utils import timezone
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from planner.connectors.keys import encrypted
from planner.connectors.models import Connector
from planner.connectors.timetable import next_due

# Other settings only change how the same data is used.
_SOURCE = ("address", "database", "company", "warehouses", "folder")


class ScheduleForm(forms.Form):
    weekday = forms.TypedChoiceField(
        label=_("Plan the week every"),
        help_text=_("Lotwise fetches, plans and mails the planners. It never releases by itself."),
        choices=[("", _("No schedule")), *WEEKDAYS.items()],
        coerce=int,
        empty_value=None,
        required=False,
    )
    time_of_day = forms.TimeField(label=_("At"), widget=forms.TimeInput(attrs={"type": "time"}, format="%H:%M"))
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        help_text=_("The plant's. The ERP's dates are read in it too."),
        choices=lambda: [(name, name) for name in sorted(available_timezones())],
    )

    def __init__(self, data: Any, connector: Connector) -> None:
        super().__init__(data, initial={name: getattr(connector, name) for name in self.base_fields})
        if "company" not in connector.settings and (suggested := connector.offered.get("time_zone")):
            self.initial["time_zone"] = suggested


class ConnectorForms:
    """A new connector is asked only for what reaches the ERP."""

    def __init__(self, data: Any, connector: Connector) -> None:
        self.connector = connector
        self.own = connector.erp.settings_form(data, connector)
        self.schedule = ScheduleForm(data, connector) if connector.pk else None

    def is_valid(self) -> bool:
        return self.own.is_valid() and (self.schedule is None or self.schedule.is_valid())

    def save(self) -> None:
        connector = self.connector
        entered = dict(self.own.cleaned_data)
        if key := entered.pop("key", ""):
            connector.encrypted_key = encrypted(key)
        before = connector.settings
        if any(entered.get(name) != before.get(name) for name in ("address", "database")):
            connector.offered = {}
            entered = {name: value for name, value in entered.items() if name not in ("company", "warehouses")}
        if any(entered.get(name) != before.get(name) for name in _SOURCE):
            connector.confirmed = False
        connector.settings = entered
        schedule = self.schedule.cleaned_data if self.schedule else {"time_zone": settings.TIME_ZONE}
        if any(getattr(connector, name) != value for name, value in schedule.items()):
            vars(connector).update(schedule)
            connector.next_due = next_due(connector, timezone.now())
        if connector.pk:
            connector.advance()
        connector.save()
