"""Results as JUnit XML."""

from collections.abc import Sequence
from xml.etree import ElementTree

from ..._base.text import printable
from .._result import Result


def junit_xml(name: str, results: Sequence[Result], flaw: tuple[str, str] | None) -> str:
    """`flaw` is a kind and a message, for a check that is not OK for a reason that no one case shows."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name=name)

    def add_case(id: str, seconds: float) -> ElementTree.Element:
        return ElementTree.SubElement(suite, "testcase", classname=name, name=id, time=f"{seconds:.4f}")

    def add_failure(case: ElementTree.Element, kind: str, message: str, text: str) -> None:
        ElementTree.SubElement(case, "failure", type=kind, message=printable(message)).text = printable(text)

    for result in results:
        case = add_case(result.case.id, result.seconds)
        if result.failed:
            add_failure(case, result.verdict, result.explanation, _details(result))
        elif result.verdict != "pass":
            reason = result.message if result.verdict == "skipped" else f"{result.verdict}: {result.message}"
            ElementTree.SubElement(case, "skipped", message=printable(reason))
    if flaw:
        kind, message = flaw
        add_failure(add_case("selection" if kind == "empty" else "run", 0), kind, message, message)
    suite.set("tests", str(len(suite)))
    for attribute, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(attribute, str(len(suite.findall(f"testcase/{tag}"))))
    suite.set("time", f"{sum(result.seconds for result in results):.4f}")
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=False) + "\n"


def _details(result: Result) -> str:
    rows, columns = result.case.shape
    lines = [f"{result.verdict}: {result.explanation}", f"on {result.case.id}, of {rows} rows and {columns} column(s)"]
    lines += [f"matches a known slip: {slip}" for slip in result.slips]
    if result.saved_to:
        lines.append(f"an input that fails too: {result.saved_to}")
    return "\n".join(lines)
