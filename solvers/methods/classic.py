"""What the classic methods leave to the optimizer."""

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays


def refuse_other_keys(data: Arrays) -> None:
    """Raise `InputError` for each key in use that a classic method cannot take, naming a product that has it."""
    routes = data.routes
    several = (routes.counts[routes.product] > 1) | (routes.extra_unit_cost > 0)
    users = {
        "routes": routes.product[several],
        "also_uses": [] if routes.also_uses is None else routes.product[routes.also_uses.nonzero()[0]],
        "changeovers": routes.product[routes.sequenced],
        "family": np.flatnonzero(data.family >= 0),
        "components": [] if data.bill is None else data.bill.nonzero()[0],
        "unmet": np.flatnonzero(data.lost_sales),
        "shelf_life": np.flatnonzero(data.expires),
    }
    template = _("This method cannot plan with {key}, which {sku} has. Use optimize.")
    messages = [Message(template, key=key, sku=data.sku[rows[0]]) for key, rows in users.items() if len(rows)]
    if messages:
        raise InputError(Fault(message, ("method",)) for message in messages)
