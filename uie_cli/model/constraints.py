"""All constraints that a model can have, listed without building one."""

import uie_cli.model.build  # noqa: F401  # It imports every module that declares a constraint.
from uie_cli.model.core.constraints import DECLARED, Constraint, Role

__all__ = ["Constraint", "Role", "constraint_names", "declared_constraints"]


def declared_constraints(role: Role | None = None) -> list[Constraint]:
    """Return the declared constraints that have a role, or all of them."""
    return [constraint for constraint in DECLARED.values() if role in (None, constraint.role)]


def constraint_names(role: Role) -> tuple[str, ...]:
    """Return the names of the declared constraints that have a role."""
    return tuple(constraint.name for constraint in declared_constraints(role))
