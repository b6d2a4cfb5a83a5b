package pairing

import (
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const (
	samplePin    = "eh7ddx5bksrgcytl7bkai36se4nxx3kl" // of the public key in RFC 8032, section 7.1, test 1
	sampleSecret = "samplesamplesamplesample"
	sampleKeys   = "/" + samplePin + "/" + sampleSecret
)

func TestLinksAsPeopleAndLaterGatewaysSpellThem(t *testing.T) {
	for text, addrs := range map[string][]string{
		"groupcast://192.168.1.5:7420" + sampleKeys:                          {"192.168.1.5:7420"},
		" " + strings.ToUpper("groupcast://tv.local:1"+sampleKeys) + "\r\n":  {"tv.local:1"},
		"groupcast://10.0.0.1:7420+fd00::1:7420+[fd00::2]:7421" + sampleKeys: {"10.0.0.1:7420", "[fd00::1]:7420", "[fd00::2]:7421"},
		"groupcast://10.0.0.1:7420" + sampleKeys + "/later/parts":            {"10.0.0.1:7420"},
	} {
		want := Link{Addrs: addrs, Pin: samplePin, Secret: sampleSecret}
		if got, err := ParseLink(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestABadLinkIsNamedAndNotQuoted(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "does not start with",
		"https://10.0.0.1:7420" + sampleKeys:     "does not start with",
		"groupcast://10.0.0.1:7420/" + samplePin: "cut short",
		"groupcast://10.0.0.1:7420" + sampleKeys + "x": "mistyped",
		"groupcast://10.0.0.1" + sampleKeys:            "bad address",
		"groupcast://10.0.0.1:0" + sampleKeys:          "bad address",
		"groupcast://10.0.0:7420" + sampleKeys:         "bad address",
		"groupcast://a\x1b[2J:7420" + sampleKeys:       "bad address",
		"groupcast://fe80::1%\x1bc:7420" + sampleKeys:  "bad address",
	} {
		if _, err := ParseLink(text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), sampleSecret) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParseLink(f *testing.F) {
	f.Add("groupcast://10.0.0.1:7420+fd00::1:7420+tv.local:9" + sampleKeys)
	f.Fuzz(func(t *testing.T, text string) {
		link, err := ParseLink(text)
		if err != nil {
			return
		}
		if again, err := ParseLink(link.Text()); err != nil || !reflect.DeepEqual(again, link) {
			t.Errorf("%+v comes back as %+v, %v", link, again, err)
		}
	})
}

func TestARelayHasAnotherAliasAtEachGateway(t *testing.T) {
	here, there := NewIdentity().Link(nil), NewIdentity().Link(nil)
	if here.Alias("a") == there.Alias("a") || here.Alias("a") == here.Alias("b") {
		t.Error("two aliases are the same")
	}
}

func TestTheLinkNamesTheWiFiFirst(t *testing.T) {
	var addrs []interfaceAddr
	for _, each := range []string{"lo 127.0.0.1", "docker0 172.17.0.1", "wlan0 fe80::1", "wlan0 fd00::5", "wlan0 fd00::6", "wlan0 192.168.1.5"} {
		name, ip, _ := strings.Cut(each, " ")
		addrs = append(addrs, interfaceAddr{name, netip.MustParseAddr(ip)})
	}
	if got := likeliest(addrs[:1]); !slices.Equal(got, []string{"127.0.0.1"}) {
		t.Errorf("with no network: %v", got)
	}
	if got := likeliest(addrs); !slices.Equal(got, []string{"192.168.1.5", "fd00::5", "172.17.0.1"}) {
		t.Errorf("got %v", got)
	}
}
