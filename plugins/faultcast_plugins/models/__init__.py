"""The built-in models."""

from faultcast.plugin import RegisterModel, hookimpl

MODELS = ()


@hookimpl
def register_models(register: RegisterModel) -> None:
    for model in MODELS:
        register(model)
