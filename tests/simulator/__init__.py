"""The real venue in one process, with its time, its disk and its links under a seed. See docs/architecture.md."""
