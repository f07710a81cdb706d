# Two nodes on one shared store. Run one profile: docker compose --profile postgres up --build
# The first node to start prints the admin token. Change the password before any real use.
x-node: &node
  build: .
  restart: on-failure

x-on-postgres: &on-postgres
  <<: *node
  profiles: [postgres]
  depends_on: [postgres]
  environment:
    GRAFTWORK_STORE: postgres://graftwork:${POSTGRES_PASSWORD:-example}@postgres/graftwork

x-on-esdb: &on-esdb
  <<: *node
  profiles: [esdb]
  depends_on: [esdb]
  environment:
    GRAFTWORK_STORE: esdb://esdb:2113?tls=false

services:
  postgres:
    image: postgres:15
    profiles: [postgres]
    environment:
      POSTGRES_USER: graftwork
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-example}
    volumes: ['postgres:/var/lib/postgresql/data']
  postgres-node-1: { <<: *on-postgres, ports: ['127.0.0.1:4781:4780'] }
  postgres-node-2: { <<: *on-postgres, ports: ['127.0.0.1:4782:4780'] }

  esdb:
    image: eventstore/eventstore:24.10
    profiles: [esdb]
    environment:
      EVENTSTORE_INSECURE: 'true'
    ports: ['127.0.0.1:2113:2113']
    volumes: ['esdb:/var/lib/eventstore']
  esdb-node-1: { <<: *on-esdb, ports: ['127.0.0.1:4783:4780'] }
  esdb-node-2: { <<: *on-esdb, ports: ['127.0.0.1:4784:4780'] }

volumes:
  postgres:
  esdb:
