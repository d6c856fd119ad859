# From the repository's root: docker build -f deploy/Dockerfile -t tandem .
FROM node:22-bookworm-slim AS dashboard
WORKDIR /web
COPY web/package.json web/package-lock.json ./
RUN npm ci
COPY web .
RUN npm run build -- --outDir /dashboard

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
COPY --from=dashboard /dashboard /dashboard
RUN TANDEM_WEB_DIST=/dashboard cargo build --locked --release

FROM debian:bookworm-slim
RUN useradd --system --create-home --home-dir /var/lib/tandem tandem
COPY --from=build /source/target/release/tandem /usr/bin/tandem
COPY examples/body-side/cell.toml deploy/tandem.toml /etc/tandem/
USER tandem
WORKDIR /var/lib/tandem
VOLUME /var/lib/tandem
EXPOSE 8080
ENTRYPOINT ["tandem"]
CMD ["serve", "--listen", "0.0.0.0:8080", "--db", "tandem.db", \
     "--cell", "/etc/tandem/cell.toml", "--config", "/etc/tandem/tandem.toml"]
