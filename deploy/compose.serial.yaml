# For a serial adapter: docker compose -f compose.yaml -f compose.serial.yaml up -d
# A device that is unplugged and returns is not seen again inside a container.
services:
  station:
    devices: ["/dev/strandline-visca:/dev/strandline-visca"]
    group_add: ["dialout"]
