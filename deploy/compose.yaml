# A simulated cell that publishes its events to a broker. Both ports are open to this computer only.
# Inside its container the server listens on every address, so it needs a token before it starts:
#
#   docker compose -f deploy/compose.yaml run --rm tandem token create admin --role admin
#   docker compose -f deploy/compose.yaml up
name: tandem

services:
  tandem:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["database:/var/lib/tandem"]
    configs:
      - source: tandem
        target: /etc/tandem/tandem.toml
    depends_on: [mosquitto]
    restart: on-failure
    # SIGTERM lets the touches under way finish.
    stop_grace_period: 30s

  mosquitto:
    image: eclipse-mosquitto:2
    ports: ["127.0.0.1:1883:1883"]
    configs:
      - source: mosquitto
        target: /mosquitto/config/mosquitto.conf

configs:
  tandem:
    content: |
      [[mqtt]]
      name = "plant"
      host = "mosquitto"
  mosquitto:
    content: |
      listener 1883
      allow_anonymous true

volumes:
  database:
