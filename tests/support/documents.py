"""Documents and scans with known words in them, and a library's text brought up to date without a server."""

import io
import zipfile
from contextlib import closing

from PIL import Image, ImageDraw, ImageFont

from tests.support.files import zipped
from tests.support.needs import ROOT, missing
from zakros.app.fulltext.following import TextFollower
from zakros.deposit.attaching import attach
from zakros.deposit.files.formats import Formats
from zakros.deposit.files.intake import intake
from zakros.fulltext.tesseract import installed_packs

DEMO_PDF = ROOT / "zakros" / "app" / "demo_library" / "documents" / "olive-presses.pdf"
GREEK_PAGE = "ΤΟ ΝΕΡΟ ΣΤΗΝ ΚΡΗΤΗ\nΣτο χωριό υπήρχε ένας παλιός νερό-\nμυλος, δίπλα στο πέτρινο γεφύρι."
ENGLISH_PAGE = "The miller kept a tenth of the flour,\nand mended the sluice every spring."
_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def needs_tesseract():
    if not {"eng", "ell"} <= set(installed_packs() or ()):
        missing("Tesseract with English and Greek is not installed")


def printed(text):
    try:
        font = ImageFont.truetype("DejaVuSerif.ttf", 36)
    except OSError:
        missing("the DejaVu fonts are not installed")
    page = Image.new("L", (900, 300), 255)
    ImageDraw.Draw(page).multiline_text((40, 40), text, font=font, fill=0, spacing=20)
    return page


def scan(*texts, kind="PNG", **options):
    first, *others = map(printed, texts)
    first.save(
        written := io.BytesIO(), kind, **options, **({"save_all": True, "append_images": others} if others else {})
    )
    return written.getvalue()


def docx(body, **parts):
    spaces = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    members = {f"word/{name}.xml": f"<w:{name} {spaces}>{xml}</w:{name}>" for name, xml in parts.items()}
    document = f"<w:document {spaces}><w:body>{body}</w:body></w:document>"
    return zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": document, **members})


def odt(body):
    spaces = f'xmlns:office="{_ODF}:office:1.0" xmlns:text="{_ODF}:text:1.0"'
    content = f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.text", "content.xml": content}, zipfile.ZIP_STORED)


def give(workspace, record_id, name, content, format_name=None, language=None, collection="books"):
    """As `zakros attach` does."""
    path = workspace.root / "upload"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with intake(workspace.config, workspace.store) as incoming:
        taken = incoming.take(path, name, Formats(workspace.config, None), format_name, language)
        attach(workspace.store, collection, record_id, [taken], incoming.files)


def read_all(workspace):
    workspace.fresh_config()
    with closing(TextFollower(workspace)) as follower:
        while follower.step():
            pass
    for name in workspace.fresh_config().collections:
        workspace.update_index(name)
