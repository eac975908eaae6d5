"""The built-in models."""

from faultcast.plugin import RegisterModel, hookimpl
from faultcast_plugins.models.bernoulli import Bernoulli
from faultcast_plugins.models.bernoulli_negative_binomial import BernoulliNegativeBinomial
from faultcast_plugins.models.bernoulli_weibull import BernoulliWeibull
from faultcast_plugins.models.component_shares.model import ComponentShares
from faultcast_plugins.models.constant_rate import ConstantRate
from faultcast_plugins.models.delayed_s import DelayedS
from faultcast_plugins.models.effort import Ces, CobbDouglas
from faultcast_plugins.models.exponential import Exponential
from faultcast_plugins.models.frechet import Frechet
from faultcast_plugins.models.gamma import Gamma
from faultcast_plugins.models.gompertz import Gompertz
from faultcast_plugins.models.hazard import JelinskiMoranda, Moranda, PortingHazard
from faultcast_plugins.models.log_logistic import LogLogistic
from faultcast_plugins.models.log_normal import LogNormal
from faultcast_plugins.models.musa_okumoto import MusaOkumoto
from faultcast_plugins.models.pareto import Pareto
from faultcast_plugins.models.power_law import PowerLaw
from faultcast_plugins.models.truncated_gumbel import TruncatedGumbel
from faultcast_plugins.models.truncated_logistic import TruncatedLogistic
from faultcast_plugins.models.truncated_normal import TruncatedNormal
from faultcast_plugins.models.weibull import Weibull
from faultcast_plugins.models.yamada import YamadaExponential, YamadaRayleigh

MODELS = (
    Exponential(),
    DelayedS(),
    Weibull(),
    PowerLaw(),
    ConstantRate(),
    Ces(),
    CobbDouglas(),
    Gamma(),
    Pareto(),
    TruncatedNormal(),
    TruncatedLogistic(),
    TruncatedGumbel(),
    Gompertz(),
    LogNormal(),
    LogLogistic(),
    Frechet(),
    YamadaExponential(),
    YamadaRayleigh(),
    MusaOkumoto(),
    Bernoulli(),
    BernoulliWeibull(),
    BernoulliNegativeBinomial(),
    ComponentShares(),
    JelinskiMoranda(),
    Moranda(),
    PortingHazard(),
)


@hookimpl
def register_models(register: RegisterModel) -> None:
    for model in MODELS:
        register(model)
