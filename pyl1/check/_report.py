"""The results of a check, as data, JSON and JUnit XML."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from .._base.text import printable
from ..golden import Case
from ._protocol import Answer


@dataclass
class Result:
    case: Case = field(repr=False)
    kind: str
    """'pass', 'wrong', 'crash', 'hang' or 'unreadable'."""
    message: str
    on_skip_list: bool = False
    slips: tuple[str, ...] = ()
    """The known slips that would give this very answer."""
    shrunk: Case | None = None
    """A smaller input that fails in the same way."""
    saved_to: str | None = None
    answer: Answer | None = field(default=None, repr=False)

    @property
    def verdict(self) -> str:
        """The kind, or for a case on the skip list 'skipped' or 'unexpected pass'."""
        if not self.on_skip_list:
            return self.kind
        return "unexpected pass" if self.kind == "pass" else "skipped"

    @property
    def failed(self) -> bool:
        return self.verdict not in ("pass", "skipped")

    @property
    def explanation(self) -> str:
        return "it passes, so take it off the skip list" if self.verdict == "unexpected pass" else self.message


@dataclass
class Report:
    routine: str
    level: str
    precision: str
    results: list[Result] = field(repr=False)
    not_applicable: int
    """Cases left out at level faithful because the listing does not stop with finite coefficients."""

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if result.failed]

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(result.verdict for result in self.results))

    @property
    def ok(self) -> bool:
        """False also when no case ran."""
        return not self.failures and "pass" in self.counts

    def __bool__(self) -> bool:
        return self.ok

    @property
    def slip(self) -> str | None:
        """The known slip that gives the most of the wrong answers, if it gives more than half."""
        wrong = [result for result in self.failures if result.kind == "wrong"]
        commonest = Counter(slip for result in wrong for slip in result.slips).most_common(1)
        return commonest[0][0] if commonest and 2 * commonest[0][1] > len(wrong) else None

    def as_json(self) -> dict[str, Any]:
        cases = [
            {"id": r.case.id, "verdict": r.verdict, "message": r.explanation, "slips": r.slips, "saved_to": r.saved_to}
            for r in self.results
        ]
        names = ("routine", "level", "precision", "ok", "counts", "not_applicable", "slip")
        return {"format": "pyl1-check", "version": 1, **{name: getattr(self, name) for name in names}, "cases": cases}

    def as_junit(self) -> str:
        name = f"pyl1.{self.routine}.{self.level}.{self.precision}"
        entries = [(r.case.id, r.verdict, r.explanation) for r in self.results]
        if not self.failures and not self.ok:
            entries.append(("selection", "empty", "no case ran"))
        root = ElementTree.Element("testsuites")
        suite = ElementTree.SubElement(root, "testsuite", name=name, tests=str(len(entries)))
        for id, verdict, message in entries:
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=id)
            if verdict == "skipped":
                ElementTree.SubElement(case, "skipped", message=printable(message))
            elif verdict != "pass":
                ElementTree.SubElement(case, "failure", type=verdict, message=printable(message))
        for attribute, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
            suite.set(attribute, str(len(suite.findall(f"testcase/{tag}"))))
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="unicode", xml_declaration=False) + "\n"
