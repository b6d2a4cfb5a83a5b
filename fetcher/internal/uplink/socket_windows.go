package uplink

import (
	"math/bits"
	"net"
	"unsafe"

	"golang.org/x/sys/windows"
)

// From Winsock's headers.
const (
	unicastInterface = 31 // IP_UNICAST_IF and IPV6_UNICAST_IF
	fionread         = 0x4004667f
)

func bindToDevice(fd uintptr, device string, ipv6 bool) error {
	iface, err := net.InterfaceByName(device)
	if err != nil {
		return err
	}
	if ipv6 {
		return windows.SetsockoptInt(windows.Handle(fd), windows.IPPROTO_IPV6, unicastInterface, iface.Index)
	}
	bigEndian := bits.ReverseBytes32(uint32(iface.Index)) // Only IPv4 wants it so.
	return windows.SetsockoptInt(windows.Handle(fd), windows.IPPROTO_IP, unicastInterface, int(bigEndian))
}

func setWindow(fd uintptr, n int) error {
	return windows.SetsockoptInt(windows.Handle(fd), windows.SOL_SOCKET, windows.SO_RCVBUF, n)
}

func unread(fd uintptr) int {
	var n, size uint32
	_ = windows.WSAIoctl(windows.Handle(fd), fionread, nil, 0, (*byte)(unsafe.Pointer(&n)), 4, &size, nil, 0)
	return int(n)
}
