"""The connectors, by the name under which a plant's choice is stored. Each follows `protocol.Erp`."""

from planner.connectors import folder, odoo

KINDS = {"odoo": odoo, "folder": folder}
