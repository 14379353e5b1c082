"""The manual's Python snippets run, each page's in order, and print what the page shows."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text()
]
SNIPPET = re.compile(r"```python\n(.*?)```\n(?:\n```output\n(.*?)```)?", re.DOTALL)


def words(text):
    return [float(word) if re.fullmatch(r"-?[0-9.]+(e.*)?", word) else word for word in text.split()]


@pytest.mark.filterwarnings("ignore::thalweg.SensitivityWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets(page, monkeypatch, capfd):
    monkeypatch.chdir(ROOT)
    names = {}
    snippets = SNIPPET.findall(page.read_text())
    assert snippets
    for code, shown in snippets:
        capfd.readouterr()
        exec(compile(code, str(page), "exec"), names)
        assert not shown or words(capfd.readouterr().out) == pytest.approx(words(shown))
