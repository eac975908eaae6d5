"""The built-in models."""

from faultcast.plugin import RegisterModel, hookimpl
from faultcast_plugins.models.constant_rate import ConstantRate
from faultcast_plugins.models.delayed_s import DelayedS
from faultcast_plugins.models.exponential import Exponential
from faultcast_plugins.models.power_law import PowerLaw
from faultcast_plugins.models.weibull import Weibull

MODELS = (
    Exponential(),
    DelayedS(),
    Weibull(),
    PowerLaw(),
    ConstantRate(),
)


@hookimpl
def register_models(register: RegisterModel) -> None:
    for model in MODELS:
        register(model)
