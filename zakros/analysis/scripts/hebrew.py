"""The Hebrew script, in which Yiddish is written too."""

import re
from functools import partial

from zakros.analysis.scripts.rules import Script

_QUOTE_FOR_GERSHAYIM = re.compile('(?<=[\u0591-\u05ea])["”“](?=[א-ת])')

HEBREW = Script(
    letters="[[:Hebr:]&[:L:]]",
    optional_marks="[[:Hebr:]&[:M:]]",
    replaced={"׳": "'", "״": "'", "װ": "וו", "ױ": "וי", "ײ": "יי"},
    prepare=partial(_QUOTE_FOR_GERSHAYIM.sub, "'"),
)
