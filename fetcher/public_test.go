package fetcher

import (
	"net/netip"
	"strings"
	"testing"
)

// Nothing here is dialled.
func TestOnlyAddressesOfTheOpenInternetArePublic(t *testing.T) {
	for want, addresses := range map[bool]string{
		true: "9.255.255.255 11.0.0.0 100.128.0.0 172.32.0.0 223.255.255.255 2a00::1 ::ffff:11.0.0.0 64:ff9b::11.0.0.0",
		false: `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.2 169.254.1.1 172.31.255.255 192.0.0.4 192.168.1.1 224.0.0.1 255.255.255.255
			:: ::1 fe80::1%wlan0 fd00::1 ff02::1 ::ffff:127.0.0.1 ::10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:a00:1:: 2001::1`,
	} {
		for address := range strings.FieldsSeq(addresses) {
			if isPublic(netip.MustParseAddr(address)) != want {
				t.Errorf("%s: want public to be %v", address, want)
			}
		}
	}
}
