"""Canonical forms, switching and the classes they define."""

from gramsolve.switching.canonical import (
    AutomorphismGroup,
    Equivalence,
    automorphism_group,
    canonical_form,
    find_equivalence,
    is_self_dual,
)
from gramsolve.switching.chains import ClassSample, sample_classes
from gramsolve.switching.classification import Classification, HClass, classify
from gramsolve.switching.exploration import explore
from gramsolve.switching.graph_files import write_graph
from gramsolve.switching.levels import Level, LevelExploration, explore_levels
from gramsolve.switching.paths import SwitchPath, read_path, write_path
from gramsolve.switching.stores import merge_stores, read_store
from gramsolve.switching.summary import Exploration, SwitchingClass
from gramsolve.switching.switches import closed_quadruples, hall_sets, switch
from gramsolve.switching.walks import Connection, Walk, connect, walk

__all__ = [
    "AutomorphismGroup",
    "ClassSample",
    "Classification",
    "Connection",
    "Equivalence",
    "Exploration",
    "HClass",
    "Level",
    "LevelExploration",
    "SwitchPath",
    "SwitchingClass",
    "Walk",
    "automorphism_group",
    "canonical_form",
    "classify",
    "closed_quadruples",
    "connect",
    "explore",
    "explore_levels",
    "find_equivalence",
    "hall_sets",
    "is_self_dual",
    "merge_stores",
    "read_path",
    "read_store",
    "sample_classes",
    "switch",
    "walk",
    "write_graph",
    "write_path",
]
