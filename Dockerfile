FROM --platform=$BUILDPLATFORM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -o /groupcast ./cmd/groupcast

FROM debian:bookworm-slim
RUN apt-get update \
	&& apt-get install -y --no-install-recommends ca-certificates ffmpeg mpv \
	&& rm -rf /var/lib/apt/lists/* \
	&& useradd --uid 10001 --create-home --groups video,audio groupcast
COPY --from=build /groupcast /usr/local/bin/groupcast
USER groupcast
WORKDIR /home/groupcast
EXPOSE 7420/udp
ENTRYPOINT ["groupcast"]
CMD ["--help"]
