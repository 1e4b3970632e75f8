FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

# Debian rather than Alpine: Temporal's native core needs glibc, and the system's certificates for TLS.
FROM node:24-bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/assets assets
COPY --from=build /app/examples examples
COPY --from=build /app/migrations migrations
COPY --from=build /app/views views
COPY --from=build /app/pathogens pathogens
COPY --from=build /app/presets presets
USER node
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
CMD ["worker", "--health-port", "8601"]
