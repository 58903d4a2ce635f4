"""The formats that the provider offers. Every record is offered in all of them."""

from zakros.formats.registry import OAI_FORMATS

FORMATS = OAI_FORMATS
