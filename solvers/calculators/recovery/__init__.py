"""Lot sizes when used items come back to be repaired or recycled, one published model a module.

Rates and holding costs share one time unit, the period, and every cost that a model reports is per period.
The docstrings share these symbols:

    D  demand rate                 a  share of demand that returns     u  share of demand met by recovery
    Kr recovery set-up cost        Kn set-up cost of a new lot
    hs serviceable holding cost    hr holding cost of a return
    g  D / recovery rate           p  D / production rate              (0 when instant)
    cr, cn, cw, cb  unit costs of recovery, a new item, disposal and buy-back
    x  demand in one cycle         m, n  recovery lots and new lots in one cycle
"""
