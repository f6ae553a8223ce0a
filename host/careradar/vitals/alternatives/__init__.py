"""Published estimators that are not the default. A unit loads one only if its settings name it."""
