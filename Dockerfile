FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/shoal ./cmd/shoal \
    && mkdir /empty

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/shoal /usr/local/bin/shoal
COPY --from=build --chown=65532:65532 /empty /data
COPY --from=build --chown=65532:65532 /empty /tmp
USER 65532:65532
WORKDIR /data
# A container's loopback cannot be reached from outside it. With this address
# the service starts only if it is given a token or the waiver.
ENV SHOAL_DATA=/data SHOAL_HTTP=0.0.0.0:8080
EXPOSE 8080
VOLUME /data
ENTRYPOINT ["/usr/local/bin/shoal"]
CMD ["run"]
