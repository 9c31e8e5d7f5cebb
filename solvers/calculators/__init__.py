"""The registry of one-product models. To add one, write a module with a `CALCULATOR` and name it here."""

from importlib import import_module
from typing import Any

from solvers.calculators.protocol import Calculator
from solvers.formats.errors import InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MODELS: dict[str, str] = {
    # The newsvendor family
    "newsvendor": "solvers.calculators.newsvendor.newsvendor",
    "cycle_length": "solvers.calculators.newsvendor.cycle_length",
    "dynamic_policy": "solvers.calculators.newsvendor.dynamic_policy",
    "shared_capacity": "solvers.calculators.newsvendor.shared_capacity",
    "shortage_or_setup": "solvers.calculators.newsvendor.shortage_or_setup",
    "cycle_reduction": "solvers.calculators.newsvendor.cycle_reduction",
    "implied_penalty": "solvers.calculators.newsvendor.implied_penalty",
    # Repair, recycling and screening
    "repair_disposal": "solvers.calculators.recovery.repair_disposal",
    "teunter": "solvers.calculators.recovery.teunter",
    "production_recycling": "solvers.calculators.recovery.production_recycling",
    "mabini_multi": "solvers.calculators.recovery.mabini_multi",
    "schrady": "solvers.calculators.recovery.schrady",
    "nahmias_rivera": "solvers.calculators.recovery.nahmias_rivera",
    "koh": "solvers.calculators.recovery.koh",
    "el_saadany_jaber": "solvers.calculators.recovery.el_saadany_jaber",
    "mabini_single": "solvers.calculators.recovery.mabini_single",
    "oh_hwang": "solvers.calculators.recovery.oh_hwang",
    "screening_speed": "solvers.calculators.screening",
}


def calculator_named(name: str) -> Calculator[Any, Any]:
    """Imported on demand, so that a command loads only the model that it runs."""
    if name not in MODELS:
        template = _("There is no model named {name}. Choose one of {choices}.")
        raise InputError(Message(template, name=name, choices=", ".join(MODELS)))
    return import_module(MODELS[name]).CALCULATOR


def calculators() -> dict[str, Calculator[Any, Any]]:
    return {name: calculator_named(name) for name in MODELS}
