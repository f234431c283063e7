"""An RTSP server on loopback, for the system's Python: it prints its port.

At /beach is a moving ball, and each line on standard input sets its background's grey level.
The first argument is the password. A second is an H.264 Matroska file, served as it is at /file.
"""

import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

PIPELINE = (
    "( videotestsrc name=source is-live=true pattern=ball animation-mode=wall-time "
    "! video/x-raw,format=I420,width=160,height=128,framerate=20/1 "
    "! openh264enc gop-size=5 ! rtph264pay name=pay0 config-interval=-1 )"
)
sources, level = [], 0


def paint():
    for source in sources:
        source.set_property("background-color", 0xFF000000 + 0x010101 * level)


def on_media(factory, media):
    sources.append(media.get_element().get_by_name("source"))
    paint()


def on_line(*_):
    global level
    if not (line := sys.stdin.readline()):
        loop.quit()
        return False
    level = int(line)
    paint()
    print("painted", flush=True)  # noqa: T201
    return True


Gst.init(None)
for element in ("videotestsrc", "openh264enc", "rtph264pay"):
    if not Gst.ElementFactory.find(element):
        sys.exit(f"GStreamer lacks {element}")
factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch(PIPELINE)
factory.connect("media-configure", on_media)

role = "media.factory"
permissions = GstRtspServer.RTSPPermissions()
for right in ("access", "construct"):
    permissions.add_permission_for_role("viewer", f"{role}.{right}", True)
factory.set_permissions(permissions)
token = GstRtspServer.RTSPToken()
token.set_string(f"{role}.role", "viewer")
auth = GstRtspServer.RTSPAuth()
auth.add_basic(GstRtspServer.RTSPAuth.make_basic("viewer", sys.argv[1]), token)

server = GstRtspServer.RTSPServer(address="127.0.0.1", service="0")
server.set_auth(auth)
server.get_mount_points().add_factory("/beach", factory)
for path in sys.argv[2:]:
    replay = GstRtspServer.RTSPMediaFactory()
    replay.set_launch(
        f'( filesrc location="{path}" ! matroskademux ! rtph264pay name=pay0 config-interval=-1 )'
    )
    replay.set_permissions(permissions)
    server.get_mount_points().add_factory("/file", replay)
server.attach(None)
print(server.get_bound_port(), flush=True)  # noqa: T201
GLib.io_add_watch(sys.stdin.fileno(), GLib.PRIORITY_DEFAULT, GLib.IO_IN | GLib.IO_HUP, on_line)
loop = GLib.MainLoop()
loop.run()
