"""What any of our processes needs: failures, the log, tasks and garbage collection."""
