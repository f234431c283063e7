from tests.station.camera.conftest import bench, unbroken

__all__ = ["bench", "unbroken"]
