"""The running unit: joins a source, the pipeline and the outputs."""
