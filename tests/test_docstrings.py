"""Every public function and class is documented. pytest runs the examples themselves."""

import doctest
import inspect
import re

import pytest

import geocorr


def public_objects():
    for name in geocorr.__all__:
        item = getattr(geocorr, name)
        if callable(item):
            yield pytest.param(item, id=name)
        if inspect.isclass(item):
            for member, method in vars(item).items():
                if inspect.isfunction(method) and is_public_method(member):
                    yield pytest.param(method, id=f"{name}.{member}")


def is_public_method(name):
    return not name.startswith(("_", "model_"))  # pydantic adds the second kind


def sections(item):
    """Return the text under each heading of a NumPy-style docstring."""
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.cleandoc(item.__doc__), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def names_in(section):
    entries = re.findall(r"^\S[^:\n]*", section, flags=re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(entries)))


def is_error(item):
    return inspect.isclass(item) and issubclass(item, Exception)


@pytest.mark.parametrize("item", [p for p in public_objects() if not is_error(*p.values)])
def test_the_parameters_described_are_those_taken(item):
    text = sections(item)
    described = text.get("Parameters") or text.get("Attributes", "")
    assert names_in(described) == set(inspect.signature(item).parameters) - {"self"}


@pytest.mark.parametrize("item", [p for p in public_objects() if inspect.isfunction(*p.values)])
def test_what_is_returned_is_described(item):
    assert {"Returns", "Yields"} & set(sections(item))


@pytest.mark.parametrize("item", list(public_objects()))
def test_an_example_runs_and_shows_its_outcome(item):
    examples = doctest.DocTestParser().get_examples(sections(item).get("Examples", ""))
    assert any(example.want for example in examples)
    assert not any(example.options.get(doctest.SKIP) for example in examples)
