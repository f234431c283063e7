# For a video grabber: docker compose -f compose.yaml -f compose.grabber.yaml up -d
# A device that is unplugged and returns is not seen again inside a container.
services:
  station:
    devices: ["/dev/strandline-video:/dev/strandline-video"]
    group_add: ["video"]
