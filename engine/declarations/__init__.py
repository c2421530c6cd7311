"""Commands and events are declared here, once. `make generate` turns them into native classes and stored codecs."""
