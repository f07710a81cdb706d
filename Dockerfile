# The full image has the compiler that better-sqlite3 needs where it finds no prebuilt binary.
FROM node:20-bookworm AS build
WORKDIR /app
COPY . .
# Installing also builds, by the package's prepare script.
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/examples examples
RUN install -d -o node -g node -m 700 /data
USER node
ENV GRAFTWORK_DATA=/data GRAFTWORK_HOST=0.0.0.0
VOLUME /data
EXPOSE 4780
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["serve"]
