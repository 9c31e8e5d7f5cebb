"""The registry of one-product models. To add one, write a module with a `CALCULATOR` and name it here."""

from importlib import import_module
from typing import Any

from solvers.calculators.protocol import Calculator
from solvers.errors import InputError
from solvers.text import Message
from solvers.text import gettext_noop as _

MODELS: dict[str, str] = {
    # The newsvendor family
    "newsvendor": "solvers.newsvendor.newsvendor",
    "cycle_length": "solvers.newsvendor.cycle_length",
    "dynamic_policy": "solvers.newsvendor.dynamic_policy",
    "shared_capacity": "solvers.newsvendor.shared_capacity",
    "shortage_or_setup": "solvers.newsvendor.shortage_or_setup",
    "cycle_reduction": "solvers.newsvendor.cycle_reduction",
    "implied_penalty": "solvers.newsvendor.implied_penalty",
    # Repair, recycling and screening
    "repair_disposal": "solvers.recovery.repair_disposal",
    "teunter": "solvers.recovery.teunter",
    "production_recycling": "solvers.recovery.production_recycling",
    "mabini_multi": "solvers.recovery.mabini_multi",
    "schrady": "solvers.recovery.schrady",
    "nahmias_rivera": "solvers.recovery.nahmias_rivera",
    "koh": "solvers.recovery.koh",
    "el_saadany_jaber": "solvers.recovery.el_saadany_jaber",
    "mabini_single": "solvers.recovery.mabini_single",
    "oh_hwang": "solvers.recovery.oh_hwang",
    "screening_speed": "solvers.screening",
}


def calculator_named(name: str) -> Calculator[Any, Any]:
    """Imported on demand, so that a command loads only the model that it runs."""
    if name not in MODELS:
        template = _("There is no model named {name}. Choose one of {choices}.")
        raise InputError(Message(template, name=name, choices=", ".join(MODELS)))
    return import_module(MODELS[name]).CALCULATOR


def calculators() -> dict[str, Calculator[Any, Any]]:
    return {name: calculator_named(name) for name in MODELS}
