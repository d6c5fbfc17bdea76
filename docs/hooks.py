"""MkDocs hooks that let the same Markdown be read in the repository and on the site.

The README becomes the home page. A file outside docs/ that a page links to, such as an example, is
copied into the site, and the link is pointed at the copy.
"""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

DOCS = Path(__file__).resolve().parent
README = DOCS.parent / "README.md"
LOCAL_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")


def place_on_site(path: Path) -> str:
    if path == README:
        return "index.md"
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    return f"files/{path.relative_to(DOCS.parent).as_posix()}"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    def add(path: Path) -> None:
        place = place_on_site(path)
        if path.is_file() and place not in files.src_uris:
            files.append(File.generated(config, place, abs_src_path=str(path)))

    def relink(page: File) -> str:
        def moved(link: re.Match[str]) -> str:
            target = (Path(page.abs_src_path).parent / link[0]).resolve()
            add(target)
            return os.path.relpath(place_on_site(target), Path(page.src_uri).parent)

        return LOCAL_LINK.sub(moved, page.content_string)

    add(README)
    for page in files.documentation_pages():
        page.content_string = relink(page)
    return files
