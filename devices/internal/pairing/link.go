// Package pairing lets a relay and a gateway recognise each other: the
// gateway's identity, the join link that conveys it, and the slowing of guesses.
package pairing

import (
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

const (
	scheme = "groupcast://"

	// Multiples of five bytes, so that every character of base 32 counts.
	pinSize    = 20
	secretSize = 15

	maxAddrs = 8
)

var alphabet = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// A Link is a join link: groupcast://HOST:PORT+HOST:PORT/PIN/SECRET.
type Link struct {
	Addrs  []string // as net.Dial takes them
	Pin    string   // of the gateway's public key
	Secret string
}

// Text spells the link, secret and all, with no character that a shell acts on.
// So IPv6 addresses lose their brackets: the port follows the last colon.
func (l Link) Text() string {
	addrs := strings.NewReplacer("[", "", "]", "").Replace(strings.Join(l.Addrs, "+"))
	return scheme + addrs + "/" + l.Pin + "/" + l.Secret
}

// ParseLink reads a link in any case, and ignores parts after the secret,
// which later gateways may add. Its errors never quote the link.
func ParseLink(text string) (Link, error) {
	rest, ok := strings.CutPrefix(strings.ToLower(strings.TrimSpace(text)), scheme)
	if !ok {
		return Link{}, badLink("does not start with " + scheme)
	}
	parts := strings.Split(rest, "/")
	if len(parts) < 3 || !encodes(parts[1], pinSize) || !encodes(parts[2], secretSize) {
		return Link{}, badLink("is cut short or mistyped")
	}
	link := Link{Pin: parts[1], Secret: parts[2]}
	for spelt := range strings.SplitSeq(parts[0], "+") {
		colon := strings.LastIndexByte(spelt, ':')
		host, port := strings.Trim(spelt[:max(colon, 0)], "[]"), spelt[colon+1:]
		if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 || !IsHost(host) {
			return Link{}, badLink("has a bad address")
		}
		link.Addrs = append(link.Addrs, net.JoinHostPort(host, port))
	}
	link.Addrs = link.Addrs[:min(len(link.Addrs), maxAddrs)]
	return link, nil
}

// Alias returns the name by which a relay with this secret ID goes at this
// link's gateway. It tells that gateway nothing of its name at another.
func (l Link) Alias(id string) string {
	digest := sha256.Sum256([]byte(l.Pin + id))
	return alphabet.EncodeToString(digest[:pinSize])
}

// IsHost reports whether a link can carry host: an IP address or a DNS name.
func IsHost(host string) bool {
	const letters, rest = "abcdefghijklmnopqrstuvwxyz", "0123456789.-_"
	host = strings.ToLower(host)
	if ip, err := netip.ParseAddr(host); err == nil {
		return strings.Trim(ip.Zone(), letters+rest) == ""
	}
	return strings.ContainsAny(host, letters) && strings.Trim(host, letters+rest) == ""
}

func encodes(text string, size int) bool {
	decoded, err := alphabet.DecodeString(text)
	return err == nil && len(decoded) == size && len(text) == alphabet.EncodedLen(size)
}

func badLink(fault string) error {
	return errors.New("the join link " + fault + ": copy the whole link that the gateway shows")
}
