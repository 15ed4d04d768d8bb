"""Put measured figures into the docs."""

import re
from pathlib import Path

from gbnn_graph._files import replacing

ROOT = Path(__file__).resolve().parents[1]


def replace_block(path: str | Path, name: str, text: str) -> None:
    """Replace what stands between ``<!-- measured: NAME -->`` and ``<!-- /measured -->`` in a page."""
    opening, closing = f"<!-- measured: {name} -->", "<!-- /measured -->"
    page = Path(path).read_text(encoding="utf-8")
    block = re.compile(f"{re.escape(opening)}.*?{re.escape(closing)}", re.DOTALL)
    page, found = block.subn(lambda _: f"{opening}\n\n{text.strip()}\n\n{closing}", page)
    if found != 1:
        raise ValueError(f"{path} has {found} blocks named {name!r}, not one")
    with replacing(path) as stream:
        stream.write(page.encode())
