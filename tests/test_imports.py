"""The imports have no cycle. `make lint` also holds them to the layers in pyproject.toml."""

from graphlib import TopologicalSorter

import grimp


def test_no_module_leads_back_to_itself():
    """This includes a module that imports its own package, which the layers cannot see."""
    graph = grimp.build_graph("fluxsync", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # a CycleError names the cycle
    assert order.index("fluxsync._errors") < order.index("fluxsync._cli")
