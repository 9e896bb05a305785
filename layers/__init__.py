"""The synthetic example project, which `geocorr demo` copies."""
