"""Short forms, expanded in the tree to the plain case. What they make keeps the line and the key that was typed."""

from beamcli.case.shorthand import beam_forms, entries, frame_forms, load_forms, named, sums
from beamcli.case.text import tree
from beamcli.case.values.scope import Scope


def expand(root: tree.Map, scope: Scope) -> None:
    """The scope knows the units and the parameters; it learns the beam's length and spans."""
    named.expand(root, scope)
    entries.expand_plain_places(root, scope)
    if scope.is_frame:
        frame_forms.expand(root, scope)
    else:
        beam_forms.expand(root, scope)
    load_forms.expand(root, scope)
    entries.expand_lists(root, scope)
    sums.expand(root, scope)
