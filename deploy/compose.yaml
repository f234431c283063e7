# UNTESTED: this has never been run. It needs Compose 2.24 or newer. In this folder:
#   docker compose run --rm station init --name NAME
#   docker compose run --rm station password
#   docker compose up -d
# The station lives in a volume that the image's user owns. For a folder of the host instead, set
# STRANDLINE_FOLDER to its path and STRANDLINE_USER to its owner, as UID:GID.
x-strandline: &strandline
  build: { context: .., dockerfile: deploy/Containerfile }
  restart: unless-stopped
  init: true
  user: "${STRANDLINE_USER:-900:900}"
  volumes: ["${STRANDLINE_FOLDER:-station}:/station"]

services:
  station:
    <<: *strandline
    stop_grace_period: 45s
    # Lines like CAMERA_PASSWORD='...', for each ${NAME} in station.toml.
    env_file: [{ path: /etc/strandline.env, required: false }]
    # Sony cameras answer to port 52381 of the PC itself.
    network_mode: host
  dashboard:
    <<: *strandline
    command: ["dashboard", "--host", "0.0.0.0"]
    healthcheck: { disable: true }
    ports: ["127.0.0.1:8501:8501"]

volumes:
  station:
