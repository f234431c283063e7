"""[dashboard]: who may see the station in a browser."""

from pydantic import Field

from station.config.section import Section


class DashboardConfig(Section):
    public: bool = False
    """Lets anyone view and download without the password. Changes still need it."""
    upload_limit_mb: int = Field(default=50, ge=1, le=1000)
    """The largest file that a page takes. It is read when the dashboard starts."""
