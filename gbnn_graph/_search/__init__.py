"""The searches. Each takes a graph whose vertices are 0..n-1, and has its kernels below it."""
