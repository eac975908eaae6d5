"""Hazard-rate models: the gap before failure k is exponential with a rate z_k."""

from faultcast_plugins.models.hazard.jelinski_moranda import JelinskiMoranda
from faultcast_plugins.models.hazard.moranda import Moranda
from faultcast_plugins.models.hazard.porting import PortingHazard

__all__ = ["JelinskiMoranda", "Moranda", "PortingHazard"]
