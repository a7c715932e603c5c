FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS
ARG TARGETARCH
ARG VERSION=dev
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -o /out/selfsame \
      -ldflags "-s -w -X github.com/selfsame-id/selfsame/internal/cli.release=$VERSION" . \
 && mkdir /out/data

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/selfsame /usr/local/bin/selfsame
# A new volume takes its owner from this directory.
COPY --from=build --chown=65532:65532 /out/data /data
COPY --from=build --chown=65532:65532 /out/data /tmp
USER 65532:65532
ENV PATH=/usr/local/bin SELFSAME_LISTEN=0.0.0.0:8080 SELFSAME_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["selfsame"]
CMD ["serve"]
