# UNTESTED: this has never been run. Set a password first: docker compose run --rm station password
services:
  station:
    build: { context: .., dockerfile: deploy/Containerfile }
    image: strandline
    restart: unless-stopped
    init: true
    stop_grace_period: 45s
    volumes: ["/var/lib/strandline:/station"]
    # A device that is unplugged and returns is not seen again inside a container.
    devices: ["/dev/strandline-visca:/dev/ttyUSB0", "/dev/strandline-video:/dev/video0"]
  dashboard:
    image: strandline
    command: ["dashboard", "--host", "0.0.0.0"]
    restart: unless-stopped
    healthcheck: { disable: true }
    volumes: ["/var/lib/strandline:/station"]
    ports: ["127.0.0.1:8501:8501"]
