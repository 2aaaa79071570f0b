"""Every cpp block of docs/ compiles. The README's are built and run with the examples."""

import re
import unittest

from compiler import ROOT, compile_source

INCLUDE = re.compile(r"^ *#include .*$", re.M)
# Compiled together, one block could lean on another's includes.
NEEDED_HEADERS = {"orthant::": "orthant/", "SparseMatrix": "orthant/(sparse|io)",
                  "(read|write)_(matrix|vector)": "orthant/io", "std::c(out|err)": "iostream",
                  "std::vector": "vector", "BiCGSTAB": "Eigen/IterativeLinearSolvers"}


def blocks(page):
    """Each block, with a #line directive so that an error points into the page."""
    text = page.read_text()
    for match in re.finditer(r"^( *)```(?:cpp|c\+\+)\n(.*?)^\1```", text, re.M | re.S):
        line = text.count("\n", 0, match.start(2)) + 1
        yield f'#line {line} "{page.relative_to(ROOT)}"\n{match[2]}'


def in_one_file(sources):
    """The blocks, each in a namespace of its own, so that Eigen is instantiated once for all."""
    includes = [line for source in sources for line in INCLUDE.findall(source)]
    bodies = [f"namespace block_{k} {{\n{INCLUDE.sub('', source)}}}" for k, source in enumerate(sources)]
    return "\n".join([*includes, *bodies])


class Docs(unittest.TestCase):
    sources = [source for page in sorted((ROOT / "docs").rglob("*.md")) for source in blocks(page)
               if "orthant/bullet.hpp" not in source]  # which tests/bullet covers, where Bullet is installed

    def test_the_manual_compiles(self):
        self.assertTrue(self.sources, "docs/ has no cpp block")
        compiled = compile_source(in_one_file(self.sources), "-fsyntax-only", "-DORTHANT_COMPILED")
        self.assertEqual(compiled.returncode, 0, compiled.stderr)

    def test_each_block_includes_what_it_uses(self):
        for source in self.sources:
            for name, header in NEEDED_HEADERS.items():
                if re.search(name, INCLUDE.sub("", source)):
                    self.assertRegex(source, f"#include <{header}")


if __name__ == "__main__":
    unittest.main()
