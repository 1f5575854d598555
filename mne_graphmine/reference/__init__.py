"""REST: the EEG reference at infinity."""

from ._choice import REFERENCES, apply_reference, choose_reference
from ._lead_field import sphere_lead_field
from ._rest import set_rest_reference
from ._weights import sphere_weights
