# Both bases need Node 20.19 or later on the PATH. The first needs npm too.
ARG BUILD_IMAGE=node:24-bookworm-slim
ARG RUNTIME_IMAGE=node:24-bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /build
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY tsconfig.json LICENSE ./
COPY scripts scripts
COPY bin bin
COPY src src
# The manifest of the image only marks the files as ES modules.
RUN npm run build \
    && mkdir /app \
    && cp -r bin dist LICENSE /app \
    && echo '{"type":"module"}' > /app/package.json \
    && ln -s canton-auto-topup.js /app/bin/canton-auto-topup \
    && chmod -R a+rX /app

FROM ${RUNTIME_IMAGE}
# A release adds the source and the revision, which only its workflow knows.
LABEL org.opencontainers.image.title="canton-auto-topup" \
      org.opencontainers.image.description="Keeps the Canton Coin deposits of Utility credential billings and commercial agreements filled" \
      org.opencontainers.image.version="1.4.0" \
      org.opencontainers.image.licenses="Apache-2.0"
COPY --from=build /app /app
ENV PATH="/app/bin:${PATH}"
# Node and glibc would otherwise keep much memory that is no longer in use. See docs/performance.md.
ENV NODE_OPTIONS="--max-old-space-size=256 --max-semi-space-size=16"
ENV MALLOC_ARENA_MAX="1"
WORKDIR /app
USER 65532:65532
# Node runs as PID 1, and the program handles SIGTERM itself.
STOPSIGNAL SIGTERM
ENTRYPOINT ["node", "/app/bin/canton-auto-topup.js"]
CMD []
