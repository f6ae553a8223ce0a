"""Where records go: MQTT, the history and the web page."""
