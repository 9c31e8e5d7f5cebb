"""The extended newsvendor models of Péter Mileff's doctoral thesis (University of Miskolc, 2007), one a module."""
