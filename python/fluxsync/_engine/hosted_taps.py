"""The parameters and outputs of a library or an FMU as signals."""

from collections.abc import Iterator

from fluxsync._engine.taps import Tap
from fluxsync.control._blocks import Block
from fluxsync.scenarios._devices import Device


def hosted_taps(device: Device, block: Block) -> Iterator[Tap]:
    """They have the units and descriptions that the code gives them."""

    def tap(name: str, key: str, unit: str, description: str) -> Tap:
        place = ((block.scope, key),)
        return Tap(f"{device.name}.{name}", unit, description, owner=device.name, parameters=place)

    manifest = block.hosted.manifest
    for each in (each for each in manifest.parameters if not each.is_text):
        words = each.description or f"Parameter of {block.name}"
        accepts = block.parameters[each.key]
        made = tap(f"{block.scope}.{each.key}", each.key, each.unit, words)
        yield made._replace(scoped=True, accepts=accepts)
    for each in (each for each in block.hosted.interface.outputs if not each.is_text):
        for key in each.element_keys:
            words = each.description or f"Output of {block.name}"
            yield tap(f"{block.scope}.{key}", key, each.unit, words)._replace(scoped=True)
    for signal in manifest.signals:
        made = tap(signal.name, signal.state, signal.unit, signal.description)
        yield made._replace(default=signal.recorded)
