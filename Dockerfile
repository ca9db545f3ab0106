# The server, in an image with no shell that runs as user 65532. docs/deploying.md says how to use it.
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --package grantbook --bin grantbook
RUN bash deploy/rootfs.sh target/release/grantbook /rootfs

FROM scratch
COPY --from=build /rootfs /
# An empty folder that the user owns.
COPY --from=build --chown=65532:65532 /rootfs/tmp /data
LABEL org.opencontainers.image.title="Grantbook"
USER 65532:65532
# Without another database, the SQLite file is made here.
WORKDIR /data
VOLUME /data
ENV PATH=/usr/local/bin GRANTBOOK_LISTEN=0.0.0.0:8080 TMPDIR=/tmp
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=10s --start-period=1m CMD ["grantbook", "health"]
ENTRYPOINT ["grantbook"]
CMD ["serve"]
