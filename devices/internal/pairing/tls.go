package pairing

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"

	"groupcast/devices/internal/wire"
)

// ErrWrongKey is the handshake's error when the gateway is not the one that the link pins.
var ErrWrongKey = errors.New("the gateway's certificate is not the one in the join link")

// ServerTLS returns the gateway's side of the handshake.
func (id *Identity) ServerTLS() (*tls.Config, error) {
	// The certificate only wraps the key. Names and dates would mean nothing
	// on a camp site's Wi-Fi, to a board with no clock.
	key, blank := id.key(), new(x509.Certificate)
	certificate, err := x509.CreateCertificate(rand.Reader, blank, blank, key.Public(), key)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: key}},
		NextProtos:   []string{wire.Protocol},
	}, nil
}

// ClientTLS returns the relay's side of the handshake, which completes only with the pinned key's holder.
func (l Link) ClientTLS() *tls.Config {
	return &tls.Config{
		NextProtos:         []string{wire.Protocol},
		InsecureSkipVerify: true, // the pin stands in for a chain
		VerifyConnection: func(state tls.ConnectionState) error {
			if key, ok := state.PeerCertificates[0].PublicKey.(ed25519.PublicKey); !ok || pin(key) != l.Pin {
				return ErrWrongKey
			}
			return nil
		},
	}
}

func pin(key ed25519.PublicKey) string {
	digest := sha256.Sum256(key)
	return alphabet.EncodeToString(digest[:pinSize])
}
