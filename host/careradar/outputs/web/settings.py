"""Whether and where the unit serves its page."""

from careradar.section import Section


class WebSettings(Section):
    """The unit's own web page."""

    enabled: bool = False
    """Serve the page."""
