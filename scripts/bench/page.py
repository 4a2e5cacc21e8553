"""Rewrites the generated parts of a Markdown page, and leaves its prose alone."""

from __future__ import annotations

from collections.abc import Mapping

from scripts.errors import ScriptError

EMPTY_PAGE = "# Benchmarks\n"


def with_sections(page: str, sections: Mapping[str, str]) -> str:
    """Replace what is between each section's markers. A section that has none is appended."""
    for name, content in sections.items():
        opening, closing = f"<!-- bench:{name} -->", f"<!-- /bench:{name} -->"
        if opening not in page:
            page += f"\n## {name.capitalize()}\n\n{opening}{closing}\n"
        before, _, rest = page.partition(opening)
        _, closed, after = rest.partition(closing)
        if not closed:
            raise ScriptError(f"the page has {opening} but no {closing} after it")
        page = f"{before}{opening}\n\n{content}\n\n{closing}{after}"
    return page
