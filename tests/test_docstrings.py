"""`help()` is enough: every public name has a numpydoc docstring, and every example in one runs."""

import dataclasses
import doctest
import importlib
import inspect
import pydoc
import typing

import pytest
from numpydoc.docscrape import NumpyDocString
from support import run_python

import pyl1
from evidence.released_interface import MODULES

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.InferenceWarning")


def public_names():
    for module in (importlib.import_module(f"pyl1{suffix}") for suffix in MODULES):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", (thing := getattr(module, name))
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                is_own = inspect.isfunction(value) or (hasattr(value, "fget") or hasattr(value, "func"))
                if is_own and not member.startswith(("_", "set_")):  # scikit-learn adds the set_ methods
                    yield f"{module.__name__}.{name}.{member}", value


PUBLIC = dict(public_names())


def described(doc, *sections):
    """The names that have an entry with a description, in order."""
    entries = [entry for section in sections for entry in doc[section] if entry.desc]
    return [name.strip(" *") for entry in entries for name in entry.name.split(",")]


def lacks(thing):
    doc = NumpyDocString(inspect.cleandoc(thing.__doc__ or ""))
    found = ["a summary"] * (not any(doc["Summary"]))
    if inspect.isfunction(thing):
        parameters = [name for name in inspect.signature(thing).parameters if name != "self"]
        found += ["its parameters, in order"] * (described(doc, "Parameters") != parameters)
        found += [section for section in ("Returns", "Examples") if not doc[section]]
    elif inspect.isclass(thing) and not issubclass(thing, BaseException):
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        public = {name for name in (*fields, *getattr(thing, "_fields", ())) if not name.startswith("_")}
        found += sorted(public - set(described(doc, "Attributes")))
        found += [section for section in ("Attributes", "Examples") if not doc[section]]
    return found


def failed_examples(name, docstring):
    """With no names given, so that an example works as it is pasted."""
    test = doctest.DocTestParser().get_doctest(inspect.cleandoc(docstring), {}, name, None, 0)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test).failed


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_described_and_its_examples_run(name):
    assert lacks(PUBLIC[name]) == []
    assert failed_examples(name, PUBLIC[name].__doc__) == 0


def test_the_package_example_runs():
    assert ">>>" in pyl1.__doc__
    assert failed_examples("pyl1", pyl1.__doc__) == 0


def test_a_poor_docstring_is_caught():
    def function(a, b):
        """Adds.

        Parameters
        ----------
        a : int
            The first.

        Examples
        --------
        >>> 1 + 1
        3
        """

    assert lacks(function) == ["its parameters, in order", "Returns"]
    assert failed_examples("function", function.__doc__) == 1


@pytest.mark.parametrize("function", [pyl1.fit, pyl1.fit_formula])
def test_an_editor_sees_every_keyword_in_each_overload(function):
    shown = [list(inspect.signature(overload).parameters) for overload in typing.get_overloads(function)]
    assert shown == [list(inspect.signature(function).parameters)] * 2


def test_help_on_the_package_shows_the_functions():
    assert "weighted_median(values" in pydoc.render_doc(pyl1, renderer=pydoc.plaintext)


def test_help_needs_no_scikit_learn():
    script = "import sys; sys.modules['sklearn'] = None; import pyl1; help(pyl1)"
    assert "fit_formula(" in run_python(script).stdout
