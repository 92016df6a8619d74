"""A cantilever of n elements in anaStruct. Prints the tip deflection."""

import sys

from anastruct import SystemElements

n = int(sys.argv[2])
system = SystemElements(EA=1e10, EI=1e4)
for i in range(n):
    system.add_element([[2 * i / n, 0], [2 * (i + 1) / n, 0]])
system.add_support_fixed(1)
system.point_load(n + 1, Fy=30.0)
system.solve()
print(repr(-abs(float(system.get_node_displacements(n + 1)["uy"]))))
