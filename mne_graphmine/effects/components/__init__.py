"""Measure and test components that are named in advance."""

from ._components import Components, read_components
from ._erp_measures import ERPMeasures
from ._erps import measure_erps, missing_note
from ._values import ComponentData
