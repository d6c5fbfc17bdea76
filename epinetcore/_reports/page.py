"""One HTML page that needs no other file and runs no script."""

from __future__ import annotations

import base64
import html
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING

from epinetcore._base import _core
from epinetcore._base.html import table, text

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 200
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white;
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.25; margin-bottom: 0.2rem; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ddd; }
h3 { font-size: 1rem; margin-bottom: 0.3rem; }
.subject, figcaption, footer { color: #555; }
.subject { margin-top: 0; }
.finding { font-size: 1.1rem; border-left: 4px solid #0072b2; background: #f2f7fb;
  padding: 0.1rem 1rem; }
figure { margin: 1.5rem 0; break-inside: avoid; }
img { max-width: 100%; }
dt { font-weight: 600; }
dd { margin: 0 0 0.6rem; }
figcaption, footer, table { font-size: 0.9rem; }
.wide { overflow-x: auto; overflow-wrap: normal; }
table { border-collapse: collapse; }
th, td { padding: 0.2rem 0.6rem; text-align: left; border-bottom: 1px solid #e4e4e4; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
pre { background: #f5f5f5; padding: 0.8rem; white-space: pre-wrap; font-size: 0.85rem; }
</style>"""


@dataclass
class Report:
    title: str
    subject: str
    finding: list[str]
    """Paragraphs in plain words, as is `method`."""
    tables: dict[str, pd.DataFrame]
    method: list[str]
    inputs: dict[str, str] = field(default_factory=dict)
    """Accounts of what was read, by heading."""
    _: KW_ONLY
    remarks: list[str] = field(default_factory=list)
    """Paragraphs that qualify the finding."""
    terms: dict[str, str] = field(default_factory=dict)
    """What each symbol or term on the page means."""
    leads_with_a_figure: bool = False

    def page(self, figures: list[tuple[str, bytes]], command: str, seed: int | None) -> str:
        """`figures` are captions with PNG images."""
        randomness = "Nothing here depends on a seed." if seed is None else f"The seed is {seed}."
        shown = [_figure(caption, image) for caption, image in figures]
        lead = [shown.pop(0)] if self.leads_with_a_figure else []
        terms = "".join(f"<dt>{text(k)}</dt><dd>{text(v)}</dd>" for k, v in self.terms.items())
        parts = [
            _HEAD,
            f"<title>{text(self.title)}</title>",
            f'<h1>{text(self.title)}</h1><p class="subject">{text(self.subject)}</p>',
            f'<div class="finding">{_paragraphs(self.finding)}</div>',
            *lead,
            *[f"<h2>What else to know</h2>{_paragraphs(self.remarks)}"] * bool(self.remarks),
            *[f"<h2>Terms</h2><dl>{terms}</dl>"] * bool(terms),
            *["<h2>Figures</h2>", *shown] * bool(shown),
            "<h2>Tables</h2>",
            *(
                f'<h3>{text(caption)}</h3><div class="wide">{table(frame, _MOST_ROWS)}</div>'
                for caption, frame in self.tables.items()
            ),
            f"<h2>Method</h2>{_paragraphs(self.method)}",
            *(
                f"<h3>{text(name)}</h3><pre>{text(told)}</pre>"
                for name, told in self.inputs.items()
            ),
            f"<h2>To repeat it</h2><pre>{text(command)}</pre>",
            f"<footer>{randomness} Made by epinetcore {_core.version}.</footer>",
        ]
        return "\n".join([*parts, "</html>\n"])


def _paragraphs(paragraphs: list[str]) -> str:
    return "".join(f"<p>{text(paragraph)}</p>" for paragraph in paragraphs)


def _figure(caption: str, image: bytes) -> str:
    source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
    width = int.from_bytes(image[16:20]) * 3 // 4  # drawn finer than it is shown
    # On a phone, a figure of several panels scrolls sideways rather than shrink past reading.
    return (
        f'<figure><div class="wide"><img src="{source}" width="{width}" '
        f'style="min-width:{width // 2}px" alt="{html.escape(caption)}"></div>'
        f"<figcaption>{text(caption)}</figcaption></figure>"
    )
