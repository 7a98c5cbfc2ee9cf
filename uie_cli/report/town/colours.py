"""The colours of the supplies on a map, which the charts of the same page share."""

from collections import Counter

from uie_cli.results.metrics.town.plan import TownPlan

NETWORK_COLOURS = ("#B2182B", "#332288", "#661100")
"""Networks are dark and the buildings' own supplies light, so that the two differ without any sense of hue."""
OWN_COLOURS = ("#56B4E9", "#E69F00", "#009E73", "#F0E442", "#CC79A7")
"""The lighter ones of Okabe and Ito's colours. The first is the least like the first network's."""
STATION_COLOUR = "#FFAABB"
"""In the charts a network's heat arrives through its substation, which has a lighter tone of the network's colour."""


def supply_colours(plans: list[TownPlan]) -> dict[str, str]:
    """Return a colour for the networks and the main own supplies of the plans of one page.

    The own supply with the most heat in the last model year comes first, since the map opens with that year.
    """
    networks: list[str] = []
    stations: list[str] = []
    own_heat: Counter[str] = Counter()
    for plan in plans:
        if not plan.exists:
            continue
        supplies = plan.supplies
        networks += supplies.networks
        stations += _stations(plan)
        for name, heat in zip(supplies.names, supplies.heat, strict=True):
            if name not in supplies.networks:
                own_heat[name] += heat[:, -1].sum()
    own_supplies = [name for name, _ in own_heat.most_common()]
    colours = dict(zip(stations, [STATION_COLOUR], strict=False))
    colours.update(zip(own_supplies, OWN_COLOURS, strict=False))
    colours.update(zip(dict.fromkeys(networks), NETWORK_COLOURS, strict=False))
    return colours


def _stations(plan: TownPlan) -> list[str]:
    """Return the technologies that take what the plan's first network carries."""
    if not plan.supplies.networks:
        return []
    result = plan.result
    carrier = result["network_carrier"].sel(network=plan.supplies.networks[0]).item()
    takes_it = result["process_input"].values == carrier
    return result["process_technology"].values[takes_it].tolist()
