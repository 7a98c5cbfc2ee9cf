"""Gas networks: the Weymouth equation and compressors, in a linear form (Salimi et al., eqs. 19 to 25)."""

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Product, part, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.networks.junctions import add_levels, at_end, junctions_of

FLATTEST = 0.1
"""Of a typical flow, the least at which a tangent is taken. A flat one would leave a loop's flows open."""


def add_pipes(system: System, lines: Pairs) -> None:
    """flow |flow| = pipe_factor^2 (inlet pressure^2 - pressure[to]^2), along its tangent at the last true flow"""
    inputs = system.inputs
    pipes = lines.subset("pipe", lines.any(inputs["physics"] == "gas"))
    if not len(pipes):
        return
    junctions, typical = junctions_of(system, pipes, "junction"), float(inputs["typical_flow"])
    rise = add_levels(system, junctions, "pressure")
    last = pipes.take(inputs.get("last_flow", 0 * inputs["pipe_factor"]))
    slope = 2 * abs(last).clip(min=FLATTEST * typical) if uses(inputs).relinearised_gas else typical
    push = (pipes.take(inputs["pipe_factor"]) * pipes.take(inputs["source_pressure"])) ** 2 / slope
    products: list[Product] = [(1, part(system["sent_forward"], pipes)), (-1, part(system["sent_back"], pipes))]
    products += [(-push, at_end(rise, junctions, pipes, "start")), (push, at_end(rise, junctions, pipes, "end"))]
    if len(boosted := pipes.subset("compressor", pipes.any(inputs["compressor_max_ratio"] > 0))):
        _compressors(system, boosted, junctions)
        products.append(total_by(-boosted.take(push), system["boost"], boosted.at["pipe"], pipes))
    system.require("weymouth", pipes, products, "=", last - last * abs(last) / slope)


def _compressors(system: System, pipes: Pairs, junctions: Pairs) -> None:
    """min_ratio^2 inlet^2 <= outlet^2 = inlet^2 + boost <= max_ratio^2 inlet^2, in squares of the source's pressure

    compressor_gas >= gas_use flow (outlet - inlet), along its tangent plane at the last true flow
    """
    inputs = system.inputs
    inlet, boost = (
        at_end(system["pressure_rise"], junctions, pipes, "start"),
        system.add("boost", pipes, is_power=False),
    )
    least, most = (pipes.take(inputs[f"compressor_{end}_ratio"]) for end in ("min", "max"))
    system.require("min_ratio", pipes, [(1, boost), (1 - least**2, inlet)], ">=", least**2 - 1)
    system.require("max_ratio", pipes, [(1, boost), (1 - most**2, inlet)], "<=", most**2 - 1)
    source, use = pipes.take(inputs["source_pressure"]), pipes.take(inputs["compressor_gas_use"])
    is_refined = uses(inputs).relinearised_gas
    flow = abs(pipes.take(inputs["last_flow"])) if is_refined else 0 * source
    flow = flow.clip(min=FLATTEST * float(inputs["typical_flow"]))
    before = pipes.take(inputs["last_inlet"]) / source if is_refined else source / source
    after = before * (pipes.take(inputs["last_ratio"]) if is_refined else least)
    burnt, sent, weight = (
        system.add("compressor_gas", pipes),
        part(system["sent_forward"], pipes),
        use * source * flow / 2,
    )
    by_inlet, by_boost = weight * (1 / after - 1 / before), weight / after
    products = [(-1, burnt), (use * source * (after - before), sent), (by_inlet, inlet), (by_boost, boost)]
    system.require(
        "compressor_gas", pipes, products, "<=", by_inlet * (before**2 - 1) + by_boost * (after**2 - before**2)
    )
    system.flow("compressor_gas", burnt, pipes, pipes.take(inputs["network_carrier"]), -1, pipes.at["start"])
