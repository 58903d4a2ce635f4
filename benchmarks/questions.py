"""Questions in whole sentences, against plain BM25: `python -m benchmarks.questions CRANFIELD_FOLDER`."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import show
from tests.support.cranfield import ndcg_at_10

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        ours, plain = ndcg_at_10(Path(sys.argv[1]), Path(folder))
    show("Cranfield, nDCG@10", f"Zakros {ours:.3f}, plain BM25 {plain:.3f}", ours / plain, least=1)
