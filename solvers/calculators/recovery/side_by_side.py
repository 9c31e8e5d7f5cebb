"""One set of recovery data, as the inputs of each model that can take it."""

from typing import Annotated, Any, Self

from pydantic import model_validator

from solvers.calculators import calculator_named
from solvers.calculators.recovery.common import fields
from solvers.formats.fields import Amount

# The models in which returns are recovered in lots for one product. Each is made to recover all of them, so that
# unit costs are the same everywhere and only set-ups and holding differ.
COMPARABLE = (
    "schrady",
    "nahmias_rivera",
    "koh",
    "teunter",
    "production_recycling",
    "el_saadany_jaber",
    "mabini_single",
    "repair_disposal",
)

EXAMPLE = fields.BASE_EXAMPLE | {"return_fraction": 0.6, "recovery_rate": 2500, "max_mean_backorders": 2}


class RecoveryData(fields.BaseInputs):
    return_fraction: fields.ReturnFraction
    recovery_rate: fields.RecoveryRate = None
    production_rate: fields.ProductionRate = None
    first_recovery_setup_cost: fields.FirstRecoverySetupCost = None
    first_new_setup_cost: fields.FirstNewSetupCost = None
    max_mean_backorders: Annotated[Amount | None, fields.BACKORDER_CAP] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        fields.require_above_demand(self, "recovery_rate", "production_rate")
        return self


def inputs_for(model: str, data: RecoveryData) -> dict[str, Any]:
    """The part of `data` that the model takes, under the model's names. The model may still refuse it."""
    a = data.return_fraction
    holding = data.serviceable_holding_cost
    offered = data.model_dump(exclude_none=True) | {
        "disposal_fraction": 1 - a,
        "reuse_fraction": a,
        "buyback_fraction": a,
        "use_fraction": 1.0,
        "recovered_holding_cost": holding,
        "new_holding_cost": holding,
    }
    return {name: offered[name] for name in calculator_named(model).inputs.model_fields if name in offered}


def ignored_by(model: str, data: RecoveryData) -> list[str]:
    """The optional fields that are filled in but that the model has no place for."""
    taken = calculator_named(model).inputs.model_fields
    optional = (name for name, field in RecoveryData.model_fields.items() if not field.is_required())
    return [name for name in optional if getattr(data, name) is not None and name not in taken]
