"""Canonical forms, switching and the classes they define."""

from gramsolve.switching.canonical import (
    AutomorphismGroup,
    Equivalence,
    automorphism_group,
    canonical_form,
    find_equivalence,
    is_self_dual,
)
from gramsolve.switching.classification import Classification, HClass, classify
from gramsolve.switching.exploration import explore
from gramsolve.switching.graph_files import write_graph
from gramsolve.switching.stores import merge_stores, read_store
from gramsolve.switching.summary import Exploration, SwitchingClass
from gramsolve.switching.switches import closed_quadruples, hall_sets, switch

__all__ = [
    "AutomorphismGroup",
    "Classification",
    "Equivalence",
    "Exploration",
    "HClass",
    "SwitchingClass",
    "automorphism_group",
    "canonical_form",
    "classify",
    "closed_quadruples",
    "explore",
    "find_equivalence",
    "hall_sets",
    "is_self_dual",
    "merge_stores",
    "read_store",
    "switch",
    "write_graph",
]
