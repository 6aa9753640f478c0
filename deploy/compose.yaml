# sh make-passwords.sh && docker compose up --build
# With a simulated floor: CLOCK=events docker compose --profile simulator up --build
# For your own shop, put its file in shops/, and set SHOP=/shops/shop.yaml.
name: antfloor

# By default Docker keeps a container's log for ever.
x-logging: &logging
  driver: json-file
  options: {max-size: 10m, max-file: "5"}

# With no `image`, each service gets a tag of its own. They share their layers, but parallel builds of one tag clash.
x-antfloor: &antfloor
  build: {context: .., dockerfile: deploy/Dockerfile}
  cap_drop: [ALL]
  logging: *logging
  restart: unless-stopped

services:
  broker:
    image: eclipse-mosquitto:2.0
    user: mosquitto
    logging: *logging
    restart: unless-stopped
    command: [sh, /mosquitto/config/start.sh]
    volumes: ["./mosquitto:/mosquitto/config:ro", "queue:/mosquitto/data"]
    secrets: [service-password, floor-password, board-password]
    ports: ["127.0.0.1:1883:1883"]
    healthcheck:
      test:
        - CMD-SHELL
        - mosquitto_sub -p 1883 -u board -P "$$(cat /run/secrets/board-password)" -t antfloor/none -E -W 3
      interval: 10s

  service:
    <<: *antfloor
    command: [serve]
    environment:
      ANTFLOOR_SHOP: ${SHOP:-lab}
      ANTFLOOR_CLOCK: ${CLOCK:-wall}
      ANTFLOOR_BROKER: mqtt://broker:1883
      ANTFLOOR_USERNAME: service
      ANTFLOOR_PASSWORD_FILE: /run/secrets/service-password
      ANTFLOOR_HOLD_EARLY: "true"
      ANTFLOOR_HTTP_HOST: 0.0.0.0
      ANTFLOOR_HTTP_PORT: "9100"
      ANTFLOOR_LOG_FORMAT: json
    volumes: ["state:/state", "./shops:/shops:ro"]
    secrets: [service-password]
    ports: ["127.0.0.1:9100:9100"]
    depends_on: {broker: {condition: service_healthy}}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:9100/readyz', timeout=3)"]
      interval: 10s
      start_period: 30s

  board:
    <<: *antfloor
    # To let others in, change `ports`, and give the name under which they reach this computer.
    command: [board, --host, 0.0.0.0, --port, "8501", --allowed-host, localhost]
    environment:
      ANTFLOOR_BROKER: mqtt://broker:1883
      ANTFLOOR_USERNAME: board
      ANTFLOOR_PASSWORD_FILE: /run/secrets/board-password
    secrets: [board-password]
    ports: ["127.0.0.1:8501:8501"]
    depends_on: {broker: {condition: service_healthy}}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=3)"]
      interval: 10s
      start_period: 30s

  simulator:
    <<: *antfloor
    profiles: [simulator]
    restart: "no"
    command: [simulate, "${SHOP:-lab}", --hours, "${HOURS:-120}"]
    environment:
      ANTFLOOR_BROKER: mqtt://broker:1883
      ANTFLOOR_USERNAME: floor
      ANTFLOOR_PASSWORD_FILE: /run/secrets/floor-password
    volumes: ["./shops:/shops:ro"]
    secrets: [floor-password]
    depends_on: {service: {condition: service_healthy}}

volumes:
  queue:
  state:

secrets:
  service-password: {file: secrets/service-password}
  floor-password: {file: secrets/floor-password}
  board-password: {file: secrets/board-password}
