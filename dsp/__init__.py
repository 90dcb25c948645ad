"""All that runs: builds, patches, the engine and the session."""
