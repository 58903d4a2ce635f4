"""XML from the network."""

from typing import Any

from lxml import etree


def parse(document: bytes | str, charset: str | None = None) -> Any:
    """The root element. Raises ValueError for bad XML, and for any DTD."""
    if isinstance(document, str):
        document, charset = document.strip().encode(), "utf-8"
    try:
        parser = etree.XMLParser(
            encoding=charset, resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
        )
        root = etree.fromstring(document, parser)
    except (etree.XMLSyntaxError, LookupError) as error:
        raise ValueError(f"not XML ({error})") from None
    if root.getroottree().docinfo.doctype:
        raise ValueError("XML with a DTD, which is refused")
    return root


def local_name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]
