from importlib.metadata import EntryPoint

import pytest

from faultcast.extensions.registry import Registry, installed
from faultcast.plugin import hookimpl


class Provides:
    def __init__(self, *models):
        self.models = models

    @hookimpl
    def register_models(self, register):
        for model in self.models:
            register(model)


class Misspelled:
    @hookimpl
    def register_modles(self, register):
        pass


@pytest.mark.parametrize(
    ("source", "error"),
    [
        (EntryPoint("bad", "no_such_module", "faultcast"), "ModuleNotFoundError"),
        (Provides(installed().model("duane"), installed().model("weibull")), "'weibull' is taken"),
        (Provides(object()), "not an instance of Model"),
        (Misspelled(), "unknown hook"),
    ],
)
def test_a_broken_plugin_is_recorded_and_registers_nothing(source, error):
    registry = Registry()
    registry.add("good", Provides(installed().model("weibull")))
    registry.add("bad", source)
    assert [plugin.name for plugin in registry.broken] == ["bad"]
    assert error in registry.broken[0].error
    assert list(registry.models) == ["weibull"]
