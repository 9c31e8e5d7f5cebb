"""The extended newsvendor models of Péter Mileff's doctoral thesis (University of Miskolc, 2007), one a module.

The modules that hold no model are what the models share with the methods `unit_cost` and `lot_for_lot`.
"""
