"""A real Odoo 19, and the connector's Mondays against it."""
