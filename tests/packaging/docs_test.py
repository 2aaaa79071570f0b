"""Every cpp block of README.md and docs/ compiles, and the README's programs also run."""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from compiler import ROOT, compile_source


def blocks(page):
    """Each block, with a #line directive so that an error points into the page."""
    text = page.read_text()
    for match in re.finditer(r"^( *)```(?:cpp|c\+\+)\n(.*?)^\1```", text, re.M | re.S):
        line = text.count("\n", 0, match.start(2)) + 1
        yield f'#line {line} "{page.relative_to(ROOT)}"\n{match[2]}'


class Docs(unittest.TestCase):
    def assert_compiles(self, source, *options):
        compiled = compile_source(source, *options)
        self.assertEqual(compiled.returncode, 0, compiled.stderr)

    def test_the_readme_examples_run(self):
        sources = list(blocks(ROOT / "README.md"))
        self.assertTrue(sources, "README.md has no cpp block")
        for source in sources:
            with self.subTest(source.splitlines()[0]), tempfile.TemporaryDirectory() as scratch:
                program = Path(scratch) / "example"
                is_program = "int main(" in source
                self.assert_compiles(source, *(["-o", program] if is_program else ["-fsyntax-only"]))
                if is_program:
                    subprocess.run([program], cwd=scratch, check=True)

    def test_the_manual_compiles(self):
        for page in sorted((ROOT / "docs").rglob("*.md")):
            for source in blocks(page):
                with self.subTest(source.splitlines()[0]):
                    self.assert_compiles(source, "-fsyntax-only")


if __name__ == "__main__":
    unittest.main()
