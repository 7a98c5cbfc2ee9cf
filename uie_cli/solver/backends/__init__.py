"""The solvers that do the linear and mixed-integer work, and the threads that they run in."""
