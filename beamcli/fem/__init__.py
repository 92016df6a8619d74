"""Case to matrices: model, mesh, elements, assembly, linear solvers and recovery along members."""
