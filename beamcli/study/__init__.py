"""Many runs: batches, sweeps and convergence studies."""
